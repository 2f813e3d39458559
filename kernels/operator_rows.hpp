// A grid operator applied to one row after another.
#pragma once

#include <array>
#include <cstddef>

#include "kernels/field.hpp"

namespace compacton::kernels {

/// Calls `take(i, op(v)[i] + offset(i))` on every row. It asks for four offsets too many.
///
/// Each point is loaded once, and added to the five sums that it belongs to. No operation then
/// waits long for another, which is what limits a processor that sums one row at a time.
template <class Flux, class Lane, class Offset, class Take>
COMPACTON_INLINE void apply_operator(const Operator& op, const Field<Lane> field,
                                     std::ptrdiff_t rows, Offset offset, Take take) {
  const std::array<Lane, 5> linear = in_lanes<Lane>(op.linear);
  const std::array<Lane, 2> near{op.flux[0].near, op.flux[1].near};
  const std::array<Lane, 2> far{op.flux[0].far, op.flux[1].far};
  std::array<Lane, 5> sum{};
  std::array<std::array<Lane, 5>, Flux::terms> flux{};
  const auto bring_in = [&](std::ptrdiff_t point) {
    const Lane v = field.v[point];
    for (int term = 0; term < Flux::terms; ++term) {
      std::array<Lane, 5>& f = flux[term];
      f = {f[1], f[2], f[3], f[4], Flux::flux(field, term, point)};
    }
    sum = {mul_add(v, linear[4], sum[1]), mul_add(v, linear[3], sum[2]),
           mul_add(v, linear[2], sum[3]), mul_add(v, linear[1], sum[4]),
           mul_add(v, linear[0], offset(point + 2))};
  };
  const auto row = [&](std::ptrdiff_t i) {
    bring_in(i + 2);
    Lane value = sum[0];
    // Values are subtracted before they are weighted, which keeps rounding far below dt / dx^3.
    for (int term = 0; term < Flux::terms; ++term) {
      const std::array<Lane, 5>& f = flux[term];
      if (Flux::reaches_far(term)) value = mul_add(f[4] - f[0], far[term], value);
      value = mul_add(f[3] - f[1], near[term], value);
    }
    return value;
  };
  bring_in(-2);
  bring_in(-1);
  bring_in(0);
  bring_in(1);
  take(0, row(0));
  for_rows_in_fives(1, rows, [&](std::ptrdiff_t i) { take(i, row(i)); });
}

/// The policy of an operator's linear part alone.
struct NoFlux {
  static constexpr int terms = 0;

  COMPACTON_INLINE static bool reaches_far(int /*term*/) { return false; }
  template <class Lane>
  COMPACTON_INLINE static Lane flux(const Field<Lane>& /*field*/, int /*term*/,
                                    std::ptrdiff_t /*i*/) {
    return 0.0;
  }
};

}  // namespace compacton::kernels
