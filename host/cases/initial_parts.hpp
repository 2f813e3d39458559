// Resolves the [initial.NAME] tables of one run.
#pragma once

#include "host/cases/resolve_run.hpp"

namespace compacton {

/// Whether the key of an [initial.NAME] table holds the formula or the name of a field.
bool is_initial_text(std::string_view key, const Parameters& given,
                     const std::vector<std::string>& fields);

/// Fills `run.parts`, and appends to `run.parameters` the keys that their shapes use.
void add_initial_parts(const Parameters& given, const Profiles& profiles, const PlaceOf& place_of,
                       RunSpec& run);

}  // namespace compacton
