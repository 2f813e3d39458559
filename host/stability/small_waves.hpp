// A second route to the first Lyapunov exponent, from the equation's linear terms. The disturbances
// cannot show a wave that the rule or the grid has damped.
#pragma once

#include <string>

#include "compacton/stability.hpp"
#include "host/model/model.hpp"

namespace compacton {

/// A warning if small waves on this mean `level` would change the exponent, but steps of `dt` or
/// the grid do not follow them. Otherwise empty.
std::string doubt_from_small_waves(const Model& model, double level, double dt, Exponent first);

}  // namespace compacton
