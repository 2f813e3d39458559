// The Fourier transform of a real field of any length.
//
// The field is read as rows of eight. One transform runs down the rows, in all columns at once.
// After twiddles, a second runs along each row. The spectrum stays in the order that this leaves.
#pragma once

#include <complex>
#include <cstdint>
#include <memory>
#include <vector>

#include "kernels/blocks/layout.hpp"
#include "kernels/fourier/passes.hpp"

namespace compacton::kernels::fourier {

using blocks::Buffer;

/// A multiple of 16 with no prime factor above 7. Another multiple of 8 with none takes twice as
/// long, and any other size ten times.
bool is_fast_size(std::int64_t points);
/// From `points` on, going up or down.
std::int64_t next_fast_size(std::int64_t points, int direction = 1);

class Transform {
 public:
  /// Recent ones are kept.
  static std::shared_ptr<const Transform> of(std::int64_t points);
  explicit Transform(std::int64_t points);

  std::int64_t points() const { return points_; }
  /// These count numbers. A field is padded to whole rows.
  std::ptrdiff_t field_size() const { return (points_ + row_size - 1) / row_size * row_size; }
  std::ptrdiff_t spectrum_size() const { return rows_ * complex_row; }
  std::ptrdiff_t work_size() const { return 2 * (length_ + 1) * complex_row; }
  std::ptrdiff_t spectrum_rows() const { return rows_; }

  /// Calls visit(at, j) with the place of each real part in a spectrum, whose wave is
  /// exp(2 pi i j m / points). Each j or its negative occurs, and a few occur both ways.
  void for_each_mode(const auto& visit) const {
    constexpr std::array<std::int64_t, row_size> reversed{0, 4, 2, 6, 1, 5, 3, 7};
    for (std::ptrdiff_t row = 0; row < rows_; ++row) {
      for (std::ptrdiff_t column = 0; column < row_size; ++column) {
        const std::int64_t j = way_ == Way::chirp ? row * row_size + column
                                                  : row + points_ / row_size * reversed[column];
        if (way_ == Way::chirp && 2 * j > points_) return;
        visit(row * complex_row + column, 2 * j > points_ ? j - points_ : j);
      }
    }
  }

  /// The field is the sum of its spectrum's waves, and of the conjugates of those that it lacks.
  void forward(const Passes& passes, const double* field, double* spectrum, double* work) const;
  void inverse(const Passes& passes, const double* spectrum, double* field, double* work) const;

 private:
  /// Pairs of rows make complex ones. An odd number of rows get imaginary parts of 0. Any other
  /// size is a convolution with a chirp, after Bluestein.
  enum class Way { pairs, odd_rows, chirp };

  void plan_passes();
  void plan_chirp();
  /// `from` is in the work's first half, or outside it. Without a target the result is left in the
  /// work.
  double* down_rows(const Passes& passes, bool is_inverse, const double* from, double* work,
                    double* target = nullptr) const;
  /// Of the complex rows at the start of the work.
  const double* convolved(const Passes& passes, double* work) const;

  std::int64_t points_;
  Way way_;
  std::ptrdiff_t length_, rows_;  ///< Complex rows: of the transform down them, and of a spectrum.
  std::vector<RadixPass> passes_;
  std::vector<double> twiddles_, halves_;
  Buffer row_twiddles_, scaled_twiddles_, kernel_;
  std::vector<std::complex<double>> chirp_;
};

}  // namespace compacton::kernels::fourier
