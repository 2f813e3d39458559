// A layer at the seam that absorbs outgoing waves, for any equation.
#pragma once

#include "host/problem/equation_family.hpp"

namespace compacton {

/// The equation itself, unless the run has a sponge.
std::shared_ptr<const Equation> with_sponge(std::shared_ptr<const Equation> equation,
                                            KeyValues& values);

}  // namespace compacton
