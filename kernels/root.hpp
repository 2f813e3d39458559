// |v|^(k/n) for n = 2, 3 and 5, which costs a third of a logarithm and an exponential.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "kernels/lane.hpp"

namespace compacton::kernels {

/// Rows that are worked on in step. One row's chain of arithmetic would leave the pipeline idle.
template <class Lane>
struct RowGroup {
  static constexpr int size = 4;
  std::array<Lane, size> row;

  template <class Make>
  COMPACTON_INLINE static RowGroup of(Make make) {
    return {{make(0), make(1), make(2), make(3)}};
  }

  COMPACTON_INLINE Lane operator[](int k) const { return row[k]; }
  COMPACTON_INLINE RowGroup operator*(const RowGroup& other) const {
    return of([&](int k) { return row[k] * other[k]; });
  }
};

/// The first terms of ((1 - r)^-power - 1) / r.
struct BinomialSeries {
  double c0, c1, c2, c3;

  COMPACTON_INLINE constexpr explicit BinomialSeries(double power)
      : c0(power),
        c1(c0 * (power + 1) * 0.5),
        c2(c1 * (power + 2) * (1.0 / 3)),
        c3(c2 * (power + 3) * 0.25) {}

  /// value (1 - r)^-power
  template <int Terms, class Lane>
  COMPACTON_INLINE RowGroup<Lane> correct(const RowGroup<Lane>& value,
                                          const RowGroup<Lane>& r) const {
    using Group = RowGroup<Lane>;
    const Group high = Group::of(
        [&](int k) { return mul_add(r[k], Terms == 4 ? mul_add(r[k], c3, c2) : Lane(c2), c1); });
    const Group sum = Group::of([&](int k) { return mul_add(r[k], high[k], c0); });
    const Group step = value * r;
    return Group::of([&](int k) { return mul_add(step[k], sum[k], value[k]); });
  }
};

/// 1 - x y^N
template <int N, class Lane>
COMPACTON_INLINE RowGroup<Lane> root_defect(const RowGroup<Lane>& x, const RowGroup<Lane>& y) {
  const RowGroup<Lane> square = y * y;
  const RowGroup<Lane> even = N == 5 ? square * square : square;
  const RowGroup<Lane> odd = x * y;
  return RowGroup<Lane>::of([&](int k) { return mul_add(-odd[k], even[k], 1.0); });
}

/// x^(-1/N) to 4%, by scaling the bits of x, which are nearly its logarithm.
template <int N, class Lane>
COMPACTON_INLINE Lane rough_inverse_root(Lane x) {
  constexpr std::uint64_t two_to_52 = 0x4330000000000000;
  constexpr double offset = (1 + 1.0 / N) * (0x1p52 + 0x1p40 * (1023 - 0.05));
  const Lane logarithm = Lane::from_bits((x.bits() >> 12U) | two_to_52);
  return Lane::from_bits(mul_add(logarithm, -1.0 / N, offset).bits() << 12U);
}

/// x^(1 - lack / N) for a positive x, to a few units in the last place. `series` is for lack / N.
template <int N, class Lane>
COMPACTON_INLINE RowGroup<Lane> root_power(const RowGroup<Lane>& x, int lack,
                                           const BinomialSeries& series) {
  using Group = RowGroup<Lane>;
  if constexpr (N == 2) {
    return Group::of([&](int k) { return square_root(x[k]); });
  } else {
    Group y = Group::of([&](int k) { return rough_inverse_root<N>(x[k]); });
    y = BinomialSeries(1.0 / N).correct<3>(y, root_defect<N>(x, y));
    const Group defect = root_defect<N>(x, y);
    Group result = x * y;
    for (int factor = 1; factor < lack; ++factor) result = result * y;
    return series.correct<(N == 5 ? 4 : 3)>(result, defect);
  }
}

/// |v|^(numerator / N) on the rows from `first` to before `end`, which are at least four.
template <int N, class Lane>
COMPACTON_INLINE void store_roots(int numerator, Column<Lane> v, Column<Lane> target,
                                  std::ptrdiff_t first, std::ptrdiff_t end) {
  using Group = RowGroup<Lane>;
  const int lack = N - numerator % N;
  const int whole = numerator / N;
  const BinomialSeries series(lack * (1.0 / N));
  for (std::ptrdiff_t next = first; next < end; next += Group::size) {
    const std::ptrdiff_t i = next + Group::size <= end ? next : end - Group::size;
    const Group x = Group::of([&](int k) { return magnitude(v[i + k]) + 0x1p-1000; });
    Group result = root_power<N>(x, lack, series);
    for (int factor = 0; factor < whole; ++factor) result = result * x;
    for (int k = 0; k < Group::size; ++k) target.set(i + k, result[k]);
  }
}

}  // namespace compacton::kernels
