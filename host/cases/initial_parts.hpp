// Resolves the [initial.NAME] tables of one run.
#pragma once

#include "host/cases/resolve_run.hpp"

namespace compacton {

/// Fills `run.parts`, and appends to `run.parameters` the keys that their shapes use.
void add_initial_parts(const Parameters& given, const Profiles& profiles, const PlaceOf& place_of,
                       RunSpec& run);

}  // namespace compacton
