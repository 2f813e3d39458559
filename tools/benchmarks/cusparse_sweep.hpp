// The peer of a GPU sweep: the trapezoidal rule for K(2,2), with cuSPARSE for every solve.
#pragma once

#include <vector>

#include "kernels/coefficients.hpp"

namespace benchmarks {

/// Advances `states`, run after run. The runs have one size and one clock.
void sweep_on_cusparse(const std::vector<compacton::kernels::RunCoefficients>& runs,
                       std::vector<double>& states);

}  // namespace benchmarks
