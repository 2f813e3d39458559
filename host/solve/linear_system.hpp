// Products and solves with the matrices of a linearised system, K du + M du_t = 0.
#pragma once

#include <array>
#include <complex>
#include <functional>
#include "kernels/blocks/linearisation.hpp"
#include "kernels/lapack/folded_band.hpp"

namespace compacton {

using kernels::blocks::Linearisation;

/// Adds (by_value K + by_rate M) values.
void add_product(const Linearisation& system, double by_value, double by_rate,
                 std::span<const double> values, std::span<double> sum);

/// By row: whether it holds no rate.
std::vector<bool> constraint_rows(const Linearisation& system);

/// With complex entries, as a real system of twice the fields: the imaginary parts follow the real
/// ones. `complex_entry` gives an entry's shares of K and of M.
Linearisation with_complex_entries(
    const Linearisation& system,
    const std::function<std::array<std::complex<double>, 2>(const Linearisation::Entry&)>&
        complex_entry);
/// On a ring, for disturbances that are periodic but for a phase of `twist` radians a point.
Linearisation twisted(const Linearisation& system, double twist);

/// The pivoted factors of by_value K + by_rate M. A constraint's row is always that of K.
class BandFactors {
 public:
  using Side = kernels::lapack::FoldedBand::Side;

  BandFactors(const Linearisation& system, double by_value, double by_rate);

  /// Replaces a right-hand side by the solution, which is NaN if the matrix is singular.
  void solve(std::span<double> values, Side side = Side::plain);

 private:
  /// Point by point, the fields of a state lie within a narrow band.
  std::int64_t interleaved(std::int64_t index) const {
    return fields_ == 1 ? index : index % points_ * fields_ + index / points_;
  }
  int reach_of(const Linearisation& system) const;

  std::int64_t points_, fields_;
  kernels::lapack::FoldedBand matrix_;
  std::vector<double> unknowns_;
  bool is_regular_ = false;
};

}  // namespace compacton
