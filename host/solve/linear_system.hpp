// Products and solves with the matrices of a linearised system, K du + M du_t = 0.
#pragma once

#include "kernels/blocks/linearisation.hpp"
#include "kernels/lapack/folded_band.hpp"

namespace compacton {

using kernels::blocks::Linearisation;

/// Adds (by_value K + by_rate M) values.
void add_product(const Linearisation& system, double by_value, double by_rate,
                 std::span<const double> values, std::span<double> sum);

/// By row: whether it holds no rate.
std::vector<bool> constraint_rows(const Linearisation& system);

/// The pivoted factors of by_value K + by_rate M. A constraint's row is always that of K.
class BandFactors {
 public:
  BandFactors(const Linearisation& system, double by_value, double by_rate);

  /// Replaces a right-hand side by the solution, which is NaN if the matrix is singular.
  void solve(std::span<double> values);

 private:
  /// Point by point, the fields of a state lie within a narrow band.
  std::int64_t interleaved(std::int64_t index) const {
    return index % points_ * fields_ + index / points_;
  }
  int reach_of(const Linearisation& system) const;

  std::int64_t points_, fields_;
  kernels::lapack::FoldedBand matrix_;
  std::vector<double> unknowns_;
  bool is_regular_ = false;
};

}  // namespace compacton
