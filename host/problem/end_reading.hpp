// From the keys ends.left and ends.right to the conditions of a system.
#pragma once

#include "host/problem/equation_family.hpp"

namespace compacton {

inline constexpr std::array<std::string_view, 2> end_keys{"ends.left", "ends.right"};

/// Fills in `System::ends`, and returns warnings. Throws InputError for conditions that cannot do
/// on the initial state. While that is still empty they are only read, and "held" stands for none.
std::vector<std::string> read_ends(System& system, KeyValues& values,
                                   std::span<const double> start);

}  // namespace compacton
