// Newton's system for a wave that one period brings back.
//
// The period's own Jacobian is dense, and its eigenvalues surround 1, so no Krylov method solves
// with it quickly. With every stage of every step as an unknown, the system is sparse.
#pragma once

#include "host/solve/sparse_solver.hpp"
#include "host/stability/tangent.hpp"

namespace compacton {

/// Takes the place of the period's equation at `point`. The update is zero there, or with a
/// `mirror` the same as at that point.
struct Pin {
  std::int64_t point;
  std::optional<std::int64_t> mirror = std::nullopt;
};

class PeriodSystem {
 public:
  PeriodSystem(StepLineariser& lineariser, const std::vector<TakenStep>& steps, int cells,
               const std::vector<Pin>& pins);

  /// `gap` is what the period adds to the state. It must be zero at the pins.
  std::vector<double> update_for(const std::vector<double>& gap) const;

 private:
  int unknowns_;
  SparseSolver solver_;
};

}  // namespace compacton
