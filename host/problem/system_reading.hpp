// From the text of one or more equations to a system.
#pragma once

#include "host/problem/equation_family.hpp"
#include "host/problem/system.hpp"

namespace compacton {

/// Throws InputError that names the cause.
System read_system(KeyValues& values);

/// For a text that uses the fields of a system, as a measurement does. u_t is a field if u_tt
/// occurs, and `u` stands for the first field unless another has that name.
language::Dialect dialect_of(const Fields& fields, language::Graph& graph);

}  // namespace compacton
