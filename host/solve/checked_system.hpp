// The fast solvers do not pivot, so each answer is checked, and LAPACK redoes those that fail.
#pragma once

#include "compacton/solve.hpp"
#include "kernels/lapack/folded_band.hpp"
#include "kernels/system_batch.hpp"

namespace compacton {

/// Throws InputError unless the bands have this length, a multiple of the size.
void check_shapes(const CyclicSystems& systems, std::size_t length);
void check_answers(std::size_t length, std::span<const double> rhs,
                   std::span<const double> solutions);

kernels::SystemBatch batch_of(const CyclicSystems& systems, const double* rhs);

/// One system of a batch.
struct OneSystem {
  std::int64_t size;
  std::array<const double*, 5> bands;

  OneSystem(const CyclicSystems& systems, std::size_t index);

  double row_norm(std::int64_t i) const;
  /// False for NaN too.
  bool is_solved_by(std::span<const double> x, const double* rhs) const;
  /// A singular system can have a small residual. The solution of its probe gives it away.
  bool passes_probe(std::span<const double> x, const double* probe) const;
};

/// For each system, a right-hand side that its matrix is unlikely to have in its range by accident.
std::vector<double> probes_for(const CyclicSystems& systems);

class PivotedSystem {
 public:
  explicit PivotedSystem(const OneSystem& system);

  /// Unless it returns `pivoted`, the solution is NaN.
  SolveStatus solve(const double* rhs, std::span<double> x);

 private:
  SolveStatus factorise(const OneSystem& system);

  kernels::lapack::FoldedBand matrix_;
  std::vector<int> shifts_;  ///< Each row is scaled by a power of two, which is exact.
  SolveStatus status_;
};

}  // namespace compacton
