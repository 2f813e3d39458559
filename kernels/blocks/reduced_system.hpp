// The small block-tridiagonal system that joins the stretches.
#pragma once

#include <span>

namespace compacton::kernels::blocks {

enum class Corners { empty, filled };

/// Solves A x + c = 0, where each row of `matrix` is a whole row of A followed by c. `starts` has
/// the first unknown of each block, and then their number. It pivots within a block, and uses the
/// matrix up.
void solve_reduced(double* matrix, std::span<const int> starts, Corners corners, double* solution);

}  // namespace compacton::kernels::blocks
