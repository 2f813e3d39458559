// Any equation, with the conditions and the sponge that a run has at its ends.
#pragma once

#include "host/problem/equation_family.hpp"

namespace compacton {

/// `start` is the initial state, or empty while that is not known: see `read_ends`.
std::shared_ptr<const Equation> with_ends(const std::shared_ptr<const Equation>& equation,
                                          std::span<const double> start, KeyValues& values);

}  // namespace compacton
