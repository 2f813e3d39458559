// |v|^(k/n) for n = 2, 3 and 5, which costs a third of a logarithm and an exponential.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/lane.hpp"

namespace compacton::kernels {

/// value (1 - r)^(-Numerator / N), by the binomial series.
template <int Numerator, int N, class Lane>
COMPACTON_INLINE Lane corrected(Lane value, Lane r) {
  constexpr double power = static_cast<double>(Numerator) / N;
  constexpr double second = power * (power + 1) / 2;
  constexpr double third = second * (power + 2) / 3;
  constexpr double fourth = third * (power + 3) / 4;
  // A cube root's r is within 1.7e-4, and there 2.3e-8 r^2 is close enough to r^4.
  const Lane high = N == 3 ? mul_add(r, third, second + 2.3e-8 * fourth)
                           : mul_add(r, mul_add(r, fourth, third), second);
  return mul_add(value * r, mul_add(r, high, power), value);
}

/// x y^Count
template <int Count, class Lane>
COMPACTON_INLINE Lane times_power(Lane x, Lane y) {
  static_assert(Count >= 1 && Count <= 4);
  const Lane square = y * y;
  const Lane odd = Count % 2 == 1 ? x * y : x;
  return Count == 1 ? odd : odd * (Count == 4 ? square * square : square);
}

/// x y^Count + addend
template <int Count, class Lane>
COMPACTON_INLINE Lane add_times_power(Lane x, Lane y, double addend) {
  static_assert(Count >= 1 && Count <= 5);
  const Lane square = y * y;
  if constexpr (Count <= 2) return mul_add(x, Count == 1 ? y : square, addend);
  const Lane odd = Count % 2 == 1 ? x * y : x;
  return mul_add(odd, Count >= 4 ? square * square : square, addend);
}

/// 0.8 x^(-1/N) to 4%, by scaling the bits of x, which are nearly its logarithm.
template <int N, class Lane>
COMPACTON_INLINE Lane rough_inverse_root(Lane x) {
  constexpr std::uint64_t offset = N == 3 ? 0x553a061000000000 : 0x4cb4303200000000;
  return Lane::from_bits(offset - x.upper_bits_times(0xffffffffU / N));
}

/// x^(-1/N) to four digits, as y times the minimax parabola in x y^N. The offsets above are those
/// that make its leading coefficient 1.
template <int N, class Lane>
COMPACTON_INLINE Lane refined_inverse_root(Lane x, Lane y) {
  const Lane shifted = add_times_power<N>(x, y, N == 3 ? -0.9203149 : -0.701661);
  return y * mul_add(shifted, shifted, N == 3 ? 1.0833246 : 1.1100546);
}

/// x^(1 - Lack / N) to a few units in the last place, from a y that is x^(-1/N) to four digits.
template <int N, int Lack, class Lane>
COMPACTON_INLINE Lane finish_root(Lane x, Lane y) {
  const Lane value = times_power<Lack>(x, y);
  return corrected<Lack, N>(value, add_times_power<N - Lack>(-value, y, 1));
}

/// Rows by which `store_staggered_roots` finishes a root after it has begun it.
inline constexpr int root_lag = 8;

/// Two half chains, rows apart, keep fewer operations waiting in a processor than one whole one.
template <int N, int Lack, class Lane>
COMPACTON_INLINE void store_staggered_roots(Column<Lane> v, Column<Lane> target,
                                            std::ptrdiff_t first, std::ptrdiff_t end) {
  const auto begin = [=](std::ptrdiff_t i) {
    const Lane x = magnitude(v[i]);
    target.set(i, refined_inverse_root<N>(x, rough_inverse_root<N>(x)));
  };
  const auto finish = [=](std::ptrdiff_t i) {
    target.set(i, finish_root<N, Lack>(magnitude(v[i]), target[i]));
  };
  const std::ptrdiff_t lag = end - first < root_lag ? end - first : root_lag;
  COMPACTON_ROW_BY_ROW
  for (std::ptrdiff_t i = first; i < first + lag; ++i) begin(i);
  COMPACTON_TWO_ROWS
  for (std::ptrdiff_t i = first + lag; i < end; ++i) {
    begin(i);
    finish(i - lag);
  }
  COMPACTON_ROW_BY_ROW
  for (std::ptrdiff_t i = end - lag; i < end; ++i) finish(i);
}

/// |v|^(numerator / N) on the rows from `first` to before `end`.
template <int N, int Lack = 1, class Lane>
COMPACTON_INLINE void store_roots(int numerator, Column<Lane> v, Column<Lane> target,
                                  std::ptrdiff_t first, std::ptrdiff_t end) {
  if constexpr (Lack + 1 < N) {
    if (N - numerator % N != Lack)
      return store_roots<N, Lack + 1>(numerator, v, target, first, end);
  }
  if constexpr (N == 2) {
    for_rows_in_fives(first, end,
                      [=](std::ptrdiff_t i) { target.set(i, square_root(magnitude(v[i]))); });
  } else {
    store_staggered_roots<N, Lack>(v, target, first, end);
  }
  for (int factor = 0; factor < numerator / N; ++factor) {
    for (std::ptrdiff_t i = first; i < end; ++i) target.set(i, target[i] * magnitude(v[i]));
  }
}

}  // namespace compacton::kernels
