// |v|^(k/n) for n = 2, 3 and 5, which costs a third of a logarithm and an exponential.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "kernels/lane.hpp"

namespace compacton::kernels {

/// value (1 - r)^(-Numerator / N), by the first terms of the binomial series.
template <int Terms, int Numerator, int N, class Lane>
COMPACTON_INLINE Lane corrected(Lane value, Lane r) {
  constexpr double power = static_cast<double>(Numerator) / N;
  constexpr double second = power * (power + 1) / 2;
  constexpr double third = second * (power + 2) / 3;
  constexpr double fourth = third * (power + 3) / 4;
  const Lane high = mul_add(r, Terms == 4 ? mul_add(r, fourth, third) : Lane(third), second);
  return mul_add(value * r, mul_add(r, high, power), value);
}

/// x y^Count
template <int Count, class Lane>
COMPACTON_INLINE Lane times_power(Lane x, Lane y) {
  const Lane square = y * y;
  const Lane odd = Count % 2 == 1 ? x * y : x;
  return Count == 1 ? odd : odd * (Count == 4 ? square * square : square);
}

/// 1 - x y^Count
template <int Count, class Lane>
COMPACTON_INLINE Lane defect_of(Lane x, Lane y) {
  const Lane square = y * y;
  if constexpr (Count <= 2) return mul_add(-x, Count == 1 ? y : square, 1.0);
  const Lane odd = Count % 2 == 1 ? x * y : x;
  return mul_add(-odd, Count >= 4 ? square * square : square, 1.0);
}

/// x^(-1/N) to 4%, by scaling the bits of x, which are nearly its logarithm.
template <int N, class Lane>
COMPACTON_INLINE Lane rough_inverse_root(Lane x) {
  constexpr std::uint64_t two_to_52 = 0x4330000000000000;
  constexpr double offset = (1 + 1.0 / N) * (0x1p52 + 0x1p40 * (1023 - 0.05));
  const Lane logarithm = Lane::from_bits((x.bits() >> 12U) | two_to_52);
  return Lane::from_bits(mul_add(logarithm, -1.0 / N, offset).bits() << 12U);
}

/// x^(1 - Lack / N) to a few units in the last place, from a y that is x^(-1/N) to four digits.
template <int N, int Lack, class Lane>
COMPACTON_INLINE Lane finish_root(Lane x, Lane y) {
  const Lane value = times_power<Lack>(x, y);
  return corrected<(N == 5 ? 4 : 3), Lack, N>(value, defect_of<N - Lack>(value, y));
}

/// Rows that are worked on in step. One row's chain of arithmetic would leave the pipeline idle.
inline constexpr int root_rows = 4;

template <int N, int Lack, class Lane, int... K>
COMPACTON_INLINE void store_root_rows(Column<Lane> v, Column<Lane> target,
                                      std::integer_sequence<int, K...> /*rows*/) {
  const std::array<Lane, root_rows> x{magnitude(v[K])...};
  std::array<Lane, root_rows> y{rough_inverse_root<N>(x[K])...};
  ((y[K] = corrected<3, 1, N>(y[K], defect_of<N>(x[K], y[K]))), ...);
  (target.set(K, finish_root<N, Lack>(x[K], y[K])), ...);
}

/// |v|^(numerator / N) on the rows from `first` to before `end`, which are at least `root_rows`.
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
    for (std::ptrdiff_t next = first; next < end; next += root_rows) {
      const std::ptrdiff_t i = next + root_rows <= end ? next : end - root_rows;
      store_root_rows<N, Lack, Lane>({v.at(i)}, {target.at(i)},
                                     std::make_integer_sequence<int, root_rows>{});
    }
  }
  for (int factor = 0; factor < numerator / N; ++factor) {
    for (std::ptrdiff_t i = first; i < end; ++i) target.set(i, target[i] * magnitude(v[i]));
  }
}

}  // namespace compacton::kernels
