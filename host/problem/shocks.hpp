// Whether a system can form shocks.
#pragma once

#include "host/problem/system.hpp"

namespace compacton {

/// By how much the speed of its fastest waves differs across this state. Nothing if that speed does
/// not depend on the fields, or if the waves disperse.
std::optional<double> steepening_speed(const System& system, const Grid& grid,
                                       std::span<const double> state);

}  // namespace compacton
