// What an answer of the batched solve must pass, on either kind of processor.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>

#include "kernels/lane.hpp"

namespace compacton::kernels {

inline constexpr double backward_error_allowed = 1e-14;
/// Of a probe's solution. Beyond it, LAPACK takes a closer look.
inline constexpr double suspect_growth = 1e8;

using Bands = std::array<const double*, 5>;

COMPACTON_INLINE double row_norm(const Bands& bands, std::int64_t row) {
  double sum = 0;
  for (const double* band : bands) sum += ::fabs(band[row]);
  return sum;
}

/// Of row i of the system that starts at `first`, in which max |x| is `largest`. False for NaN too.
COMPACTON_INLINE bool row_is_solved(const Bands& bands, std::int64_t first, std::int64_t size,
                                    std::int64_t i, const double* x, const double* rhs,
                                    double largest) {
  double residual = -rhs[first + i];
  for (int k = 0; k < 5; ++k) {
    const std::int64_t j = i + k - 2;
    residual += bands[k][first + i] * x[first + (j < 0 ? j + size : j >= size ? j - size : j)];
  }
  const double allowed =
      backward_error_allowed * (row_norm(bands, first + i) * largest + ::fabs(rhs[first + i]));
  return ::fabs(residual) <= allowed && allowed < HUGE_VAL;
}

}  // namespace compacton::kernels
