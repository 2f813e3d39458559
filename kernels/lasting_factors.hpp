// Factors that serve many right-hand sides. A Newton iteration forgets how it eliminated each row,
// and these sweeps keep that.
#pragma once

#include "kernels/elimination.hpp"

namespace compacton::kernels {

/// A row's constant is the sum of these times the two constants above it, and its residual.
template <class Lane>
struct Multipliers {
  static constexpr int columns = 3;
  Column<Lane> older, newer, own;
};

/// `row_at` is asked for each row before its multipliers are set, so they may take its place.
template <class Lane, class RowAt>
COMPACTON_INLINE void factorise_to_last(const StretchShape<Lane>& shape, RowAt row_at,
                                        Multipliers<Lane> multipliers, Factors<Lane> factors) {
  const Expansion<Lane> second{0.0, 0.0, 0.0, 0.0, 1.0};
  Expansion<Lane> older{0.0, 0.0, 0.0, 1.0, 0.0};
  Expansion<Lane> newer = second;
  PendingNear<Lane> near{0.0, 0.0};
  const auto eliminate = [&](std::ptrdiff_t i, Lane is_skipped) {
    const Row<Lane> row = row_at(i);
    const Expansion<Lane> terms = eliminate_row(row, older, newer, near);
    multipliers.older.set(i, row.far_left * near.scale);
    multipliers.newer.set(i, mul_add(row.far_left, older.near, row.left) * near.scale);
    multipliers.own.set(i, near.scale);
    older = where(is_skipped, older, newer);
    newer = where(is_skipped, second, terms);
    factors.set(i, newer);
  };
  eliminate(0, shape.is_short);
  near = {newer.near, 1.0};
  std::ptrdiff_t spike_length = shape.rows - 2;
  COMPACTON_ROW_BY_ROW
  for (std::ptrdiff_t i = 1; i < shape.rows; ++i) {
    if (i > 1 && i < spike_length && i % rows_between_truncations == 1) {
      if (!truncate_couplings<Lane>(older.spike_first, older.spike_second, newer.spike_first,
                                    newer.spike_second))
        spike_length = i;
      factors.set_spike(i - 2, older);
      factors.set_spike(i - 1, newer);
    }
    eliminate(i, 0.0);
  }
  factors.set_spike_length(spike_length);
}

/// Fills the factors' constants for one right-hand side, and returns the stretch's tail. The rest
/// of the solve is that of a Newton iteration.
template <class Lane, class RhsAt>
COMPACTON_INLINE Link<Lane> substitute_forward(const StretchShape<Lane>& shape, RhsAt rhs_at,
                                               Multipliers<Lane> multipliers,
                                               Factors<Lane> factors) {
  Lane older = 0.0;
  Lane newer = where(shape.is_short, Lane(0.0), -rhs_at(0) * multipliers.own[0]);
  factors.constants().set(0, newer);
  COMPACTON_TWO_ROWS
  for (std::ptrdiff_t i = 1; i < shape.rows; ++i) {
    const Lane known = mul_add(multipliers.older[i], older, -rhs_at(i) * multipliers.own[i]);
    older = newer;
    newer = mul_add(multipliers.newer[i], newer, known);
    factors.constants().set(i, newer);
  }
  const Expansion<Lane> last = factors[shape.rows - 1];
  return link_of(substitute(factors[shape.rows - 2], last), last);
}

}  // namespace compacton::kernels
