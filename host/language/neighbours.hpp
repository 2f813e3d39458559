// A formula at another site of a lattice, as in u[n+1] or k[n-1].
#pragma once

#include "compacton/result.hpp"
#include "host/language/graph.hpp"

namespace compacton::language {

inline constexpr int farthest_neighbour = 3;

/// So many sites further on. Throws AlgebraError if that takes a field too far.
Id at_neighbour(Graph& graph, Id root, int shift, const Grid& lattice);

}  // namespace compacton::language
