// Cyclic pentadiagonal systems of one size, as the unchecked solvers take them.
#pragma once

#include <array>
#include <cstdint>

namespace compacton::kernels {

/// Entry i of system s is at `s * size + i`. Band k multiplies x[(i + k - 2) mod size].
struct SystemBatch {
  std::int64_t size;
  std::int64_t count;
  std::array<const double*, 5> bands;
  const double* rhs;

  /// The bands, then the right-hand side.
  const double* column(int index, std::int64_t system) const {
    return (index < 5 ? bands[index] : rhs) + system * size;
  }
};

/// Factors of a batch, without pivoting or checking. Systems have at least `fewest_points`
/// unknowns.
class FactoredBatch {
 public:
  virtual ~FactoredBatch() = default;
  /// Replaces any earlier factors. The right-hand side is not read.
  virtual void factorise(const SystemBatch& batch) = 0;
  virtual void solve(const double* rhs, double* solutions) = 0;
};

}  // namespace compacton::kernels
