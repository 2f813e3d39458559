// Keys whose value is an expression in other keys, such as dt = "0.1*dx".
#pragma once

#include "host/cases/resolve_run.hpp"
#include "host/input/key.hpp"

namespace compacton {

/// Whether the text of a numeric key has to wait for the other keys of its run.
bool is_reference(std::string_view text, KeyKind kind);

/// `given` with every reference replaced by its checked number. A definition in x, t or the field
/// stays text, and so does an initial formula. Throws InputError for a cycle.
Parameters follow_references(const Parameters& given, const PlaceOf& place_of);

}  // namespace compacton
