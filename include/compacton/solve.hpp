// The batched cyclic pentadiagonal solve, for any matrices.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "compacton/hardware.hpp"

namespace compacton {

/// Row i of system s is at `s * size + i`, and `bands[k]` multiplies x[(i + k - 2) mod size].
struct CyclicSystems {
  std::size_t size = 0;
  std::array<std::span<const double>, 5> bands;
  std::span<const double> rhs;
};

enum class SolveStatus {
  solved,
  pivoted,    ///< Solved, by LAPACK, because the fast answer failed its check.
  singular,   ///< To working precision. The solution is NaN.
  non_finite  ///< The input or the solution holds NaN or infinity. The solution is NaN.
};

enum class Solver { cpu, cuda, cusparse, lapack };

struct SolveOptions {
  Solver solver = Solver::cpu;
  std::optional<InstructionSet> instructions;
  int device = 0;
};

/// Fills `solutions`, laid out like `rhs`, and returns one status per system.
std::vector<SolveStatus> solve(const CyclicSystems& systems, std::span<double> solutions,
                               const SolveOptions& options = {});

}  // namespace compacton
