// A grid operator applied to one row after another.
#pragma once

#include <array>
#include <cstddef>

#include "kernels/field.hpp"

namespace compacton::kernels {

/// Gives op(v)[i] + offset(i) for one row after another, from row 0. It asks for four offsets too
/// many.
///
/// Each point is loaded once, and added to the five sums that it belongs to. No operation then
/// waits long for another, which is what limits a processor that sums one row at a time.
template <class Flux, class Lane, class Offset, class Values = Field<Lane>>
class OperatorRows {
 public:
  COMPACTON_INLINE OperatorRows(const Operator& op, Values field, Offset offset)
      : linear_(in_lanes<Lane>(op.linear)),
        near_{op.flux[0].near, op.flux[1].near},
        far_{op.flux[0].far, op.flux[1].far},
        field_(field),
        offset_(offset) {
    bring_in(-2);
    bring_in(-1);
    bring_in(0);
    bring_in(1);
  }

  COMPACTON_INLINE Lane next(std::ptrdiff_t i) {
    bring_in(i + 2);
    Lane value = sum_[0];
    // Values are subtracted before they are weighted, which keeps rounding far below dt / dx^3.
    for (int term = 0; term < Flux::terms; ++term) {
      const std::array<Lane, 5>& f = flux_[term];
      if (Flux::reaches_far(term)) value = mul_add(f[4] - f[0], far_[term], value);
      value = mul_add(f[3] - f[1], near_[term], value);
    }
    if constexpr (requires { Flux::sum_of_terms(field_, i); })
      value = mul_add(Flux::sum_of_terms(field_, i), near_[0], value);
    return value;
  }

 private:
  COMPACTON_INLINE void bring_in(std::ptrdiff_t point) {
    const Lane v = field_.v[point];
    for (int term = 0; term < Flux::terms; ++term) {
      std::array<Lane, 5>& f = flux_[term];
      f = {f[1], f[2], f[3], f[4], Flux::flux(field_, term, point)};
    }
    sum_ = {mul_add(v, linear_[4], sum_[1]), mul_add(v, linear_[3], sum_[2]),
            mul_add(v, linear_[2], sum_[3]), mul_add(v, linear_[1], sum_[4]),
            mul_add(v, linear_[0], offset_(point + 2))};
  }

  std::array<Lane, 5> linear_;
  std::array<Lane, 2> near_, far_;
  Values field_;
  Offset offset_;
  std::array<Lane, 5> sum_{};
  std::array<std::array<Lane, 5>, Flux::terms> flux_{};
};

/// Calls `take(i, op(v)[i] + offset(i))` on every row.
template <class Flux, class Lane, class Offset, class Take>
COMPACTON_INLINE void apply_operator(const Operator& op, const Field<Lane> field,
                                     std::ptrdiff_t rows, Offset offset, Take take) {
  OperatorRows<Flux, Lane, Offset> values(op, field, offset);
  take(0, values.next(0));
  for_rows_in_fives(1, rows, [&](std::ptrdiff_t i) { take(i, values.next(i)); });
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
