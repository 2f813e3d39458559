// A layer at the seam, or at the ends, that absorbs outgoing waves, for any equation.
#pragma once

#include "host/problem/equation_family.hpp"

namespace compacton {

/// The equation itself, unless the run has a sponge.
std::shared_ptr<const Equation> with_sponge(std::shared_ptr<const Equation> equation,
                                            KeyValues& values);

/// The same for a system with ends, which was made of `equation`. Each half draws the fields to
/// their values at its end of `start`. An end whose conditions vary in time gets none.
void add_sponge_at_ends(System& system, const Equation& equation, std::span<const double> start,
                        KeyValues& values);

}  // namespace compacton
