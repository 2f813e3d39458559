// Newton's update, J update + residuals = 0, for the state that was last evaluated.
#pragma once

#include "kernels/blocks/grid_equations.hpp"

namespace compacton::kernels::blocks {

class Solver {
 public:
  virtual ~Solver() = default;
  /// Fills a state, with its copies. If the system is singular, that is not finite or not accurate.
  virtual void solve(double* update) = 0;
};

enum class Pivoting { none, partial };

/// The equations must outlive it. A grid that is too short to be cut is always pivoted.
std::unique_ptr<Solver> solver_for(GridEquations& equations, Pivoting pivoting);
std::unique_ptr<Solver> pivoted_solver(GridEquations& equations);

}  // namespace compacton::kernels::blocks
