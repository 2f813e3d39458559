// The limit of a formula as x falls to 0, where it cannot be evaluated.
#pragma once

#include "host/language/graph.hpp"

namespace compacton::language {

/// Infinite if it grows without end, and NaN if rounding hides it. It assumes no scale of x.
double limit_at_zero(const Graph& graph, Id root, double side);

}  // namespace compacton::language
