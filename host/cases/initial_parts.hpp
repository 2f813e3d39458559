// Resolves the [initial.NAME] tables of one run.
#pragma once

#include "host/cases/resolve_run.hpp"

namespace compacton {

/// Whether the key holds the formula of an [initial.NAME] table under the field's own name.
bool is_initial_formula(std::string_view key, const Parameters& given, const std::string& field);

/// Fills `run.parts`, and appends to `run.parameters` the keys that their shapes use.
void add_initial_parts(const Parameters& given, const Profiles& profiles, const PlaceOf& place_of,
                       RunSpec& run);

}  // namespace compacton
