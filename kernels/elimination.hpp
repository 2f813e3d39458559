// Gaussian elimination of one stretch of a cyclic pentadiagonal system, without pivoting. Rows are
// asked for one at a time, so the matrix is never stored. The caller must check the residual.
#pragma once

#include "kernels/factors.hpp"
#include "kernels/lane.hpp"
#include "kernels/separators.hpp"

namespace compacton::kernels {

/// far_left x[i-2] + left x[i-1] + centre x[i] + right x[i+1] + far_right x[i+2] + residual = 0.
template <class Lane>
struct Row {
  Lane far_left, left, centre, right, far_right, residual;
};

template <class Lane>
struct StretchShape {
  std::ptrdiff_t rows;
  Lane is_short;  ///< Non-zero where the stretch starts on row 1.
};

/// What the separator system needs of a stretch.
template <class Lane>
struct StretchLinks {
  Link<Lane> head;  ///< Its first two unknowns, from the previous separator and its own.
  Link<Lane> tail;  ///< Its separator, from the previous one and the next stretch's head.
};

/// The solution at both ends of a stretch, and just outside them.
template <class Lane>
struct StretchEnds {
  Pair<Lane> previous_separator, head, separator, next_head;
};

/// The last row's `near`, before it is multiplied out. From these two, a single fused operation
/// leads from one division to the next, and that chain is what a sweep waits for.
template <class Lane>
struct PendingNear {
  Lane numerator, scale;
};

template <class Lane>
COMPACTON_INLINE Expansion<Lane> eliminate_row(const Row<Lane>& row, const Expansion<Lane>& older,
                                               const Expansion<Lane>& newer,
                                               PendingNear<Lane>& near) {
  const Lane a = row.far_left;
  const Lane b = mul_add(a, older.near, row.left);
  const Lane scale =
      -1.0 / mul_add(b * near.numerator, near.scale, mul_add(a, older.far, row.centre));
  near = {mul_add(b, newer.far, row.right), scale};
  return {mul_add(b, newer.constant, mul_add(a, older.constant, row.residual)) * scale,
          near.numerator * scale, row.far_right * scale,
          mul_add(b, newer.spike_first, a * older.spike_first) * scale,
          mul_add(b, newer.spike_second, a * older.spike_second) * scale};
}

/// Replaces the nearer unknown of `target` by its expansion.
template <class Lane>
COMPACTON_INLINE Expansion<Lane> substitute(const Expansion<Lane>& target,
                                            const Expansion<Lane>& nearer) {
  const Lane weight = target.near;
  return {mul_add(weight, nearer.constant, target.constant),
          mul_add(weight, nearer.near, target.far), weight * nearer.far,
          mul_add(weight, nearer.spike_first, target.spike_first),
          mul_add(weight, nearer.spike_second, target.spike_second)};
}

template <class Lane>
COMPACTON_INLINE Expansion<Lane> where(Lane flag, const Expansion<Lane>& a,
                                       const Expansion<Lane>& b) {
  return {where(flag, a.constant, b.constant), where(flag, a.near, b.near),
          where(flag, a.far, b.far), where(flag, a.spike_first, b.spike_first),
          where(flag, a.spike_second, b.spike_second)};
}

template <class Lane>
COMPACTON_INLINE Link<Lane> link_of(const Expansion<Lane>& a, const Expansion<Lane>& b) {
  return {{a.constant, b.constant},
          {{a.spike_first, b.spike_first}, {a.spike_second, b.spike_second}},
          {{a.near, b.near}, {a.far, b.far}}};
}

/// A multiple of `root_rows`, so that a sweep which takes roots meanwhile branches in a pattern.
inline constexpr int rows_between_truncations = 16;

/// `substitute`, where the spike may have ended.
template <bool HasSpike, class Lane>
COMPACTON_INLINE void follow_row(const Expansion<Lane>& row, Expansion<Lane>& head) {
  const Expansion<Lane> next = substitute(head, row);
  head = {next.constant, next.near, next.far, HasSpike ? next.spike_first : head.spike_first,
          HasSpike ? next.spike_second : head.spike_second};
}

/// The first two unknowns in terms of the separators, from the stored factors. A pass of its own,
/// because together with the elimination it would not fit the registers.
template <class Lane>
COMPACTON_INLINE Link<Lane> head_link(const StretchShape<Lane>& shape, Factors<Lane> factors) {
  using Terms = Expansion<Lane>;
  const std::ptrdiff_t spike_end = factors.spike_length();
  const Terms nearer{0.0, 1.0, 0.0, 0.0, 0.0};
  const Terms farther{0.0, 0.0, 1.0, 0.0, 0.0};
  Terms first = where(shape.is_short, nearer, factors[0]);
  Terms second = where(shape.is_short, farther, nearer);
  const std::ptrdiff_t end = shape.rows - 2;
  std::ptrdiff_t i = 1;
  do {
    const std::ptrdiff_t check = i + rows_between_truncations;
    const std::ptrdiff_t stop = check < end ? check : end;
    if (i < spike_end) {
      COMPACTON_TWO_ROWS
      for (; i < stop; ++i) {
        follow_row<true>(factors[i], first);
        follow_row<true>(factors[i], second);
      }
    }
    for (; i < stop; ++i) {
      follow_row<false>(factors[i], first);
      follow_row<false>(factors[i], second);
    }
  } while (i < end && truncate_couplings<Lane>(first.near, first.far, second.near, second.far));
  return link_of(first, second);
}

/// The two rows above the next one to be eliminated.
template <class Lane>
struct RowPair {
  Expansion<Lane> older, newer;
  PendingNear<Lane> near;
};

/// Row 0 is taken apart, so that short stretches can discard it and the loop needs no mask.
template <class Lane>
COMPACTON_INLINE RowPair<Lane> first_rows(const StretchShape<Lane>& shape, const Row<Lane>& row) {
  const Expansion<Lane> spike_first{0.0, 0.0, 0.0, 1.0, 0.0};
  const Expansion<Lane> spike_second{0.0, 0.0, 0.0, 0.0, 1.0};
  PendingNear<Lane> near{0.0, 0.0};
  const Expansion<Lane> newer =
      where(shape.is_short, spike_second, eliminate_row(row, spike_first, spike_second, near));
  return {where(shape.is_short, spike_first, spike_second), newer, {newer.near, 1.0}};
}

/// `truncate_couplings`, for the rows above row `i` and their stored copies.
template <class Lane>
COMPACTON_INLINE bool truncate_spike(std::ptrdiff_t i, Expansion<Lane>& older,
                                     Expansion<Lane>& newer, Factors<Lane> factors) {
  const bool is_felt = truncate_couplings<Lane>(older.spike_first, older.spike_second,
                                                newer.spike_first, newer.spike_second);
  factors.set_spike(i - 2, older);
  factors.set_spike(i - 1, newer);
  return is_felt;
}

/// From the two rows of the stretch's own separator.
template <class Lane>
COMPACTON_INLINE Link<Lane> tail_link(const RowPair<Lane>& above, const Row<Lane>& first,
                                      const Row<Lane>& second) {
  PendingNear<Lane> near = above.near;
  const Expansion<Lane> last_but_one = eliminate_row(first, above.older, above.newer, near);
  const Expansion<Lane> last = eliminate_row(second, above.newer, last_but_one, near);
  return link_of(substitute(last_but_one, last), last);
}

struct Idle {
  COMPACTON_INLINE void operator()(std::ptrdiff_t /*i*/) const {}
};

/// The forward sweep, which fills the factors. Returns the stretch's tail link. `LooksAhead`
/// fetches each row before the division of the one above it, for a GPU, which issues in order.
/// `meanwhile(i)` follows each row but the first and the last two.
template <bool LooksAhead = false, class Lane, class RowAt, class Meanwhile = Idle>
COMPACTON_INLINE Link<Lane> factorise(const StretchShape<Lane>& shape, RowAt row_at,
                                      Factors<Lane> factors, Meanwhile meanwhile = {}) {
  RowPair<Lane> rows = first_rows(shape, row_at(0));
  factors.set(0, rows.newer);

  Row<Lane> ahead{};
  if constexpr (LooksAhead) ahead = row_at(1);
  const auto store_row = [&](std::ptrdiff_t i) COMPACTON_INLINE_LAMBDA {
    const Row<Lane> row = LooksAhead ? ahead : row_at(i);
    if constexpr (LooksAhead) ahead = row_at(i + 1);
    const Expansion<Lane> terms = eliminate_row(row, rows.older, rows.newer, rows.near);
    rows.older = rows.newer;
    rows.newer = terms;
    factors.set_without_spike(i, rows.newer);
    meanwhile(i);
  };
  const std::ptrdiff_t end = shape.rows - 2;
  std::ptrdiff_t i = 1;
  do {
    const std::ptrdiff_t check = i + rows_between_truncations;
    COMPACTON_ROW_BY_ROW
    for (const std::ptrdiff_t stop = check < end ? check : end; i < stop; ++i) {
      store_row(i);
      factors.set_spike(i, rows.newer);
    }
  } while (i < end && truncate_spike(i, rows.older, rows.newer, factors));
  factors.set_spike_length(i);
  COMPACTON_ROW_BY_ROW
  for (; i < end; ++i) {
    store_row(i);
    // Saying that these are zero lets the compiler leave out their arithmetic.
    rows.older.spike_first = rows.older.spike_second = 0.0;
    rows.newer.spike_first = rows.newer.spike_second = 0.0;
  }
  return tail_link(rows, row_at(end), row_at(end + 1));
}

template <class Lane, class RowAt>
COMPACTON_INLINE StretchLinks<Lane> eliminate(const StretchShape<Lane>& shape, RowAt row_at,
                                              Factors<Lane> factors) {
  const Link<Lane> tail = factorise(shape, row_at, factors);
  return {head_link(shape, factors), tail};
}

/// The backward sweep. Calls `take(row, x)` on every row, and on the copies at both ends with
/// exactly the numbers that their owners get. Whether truncated weights are skipped or multiplied
/// depends on the lane's width, and shows in the sign of a zero, which `take` must remove.
template <class Lane, class Take>
COMPACTON_INLINE void back_substitute(const StretchShape<Lane>& shape, Factors<Lane> factors,
                                      const StretchEnds<Lane>& ends, Take take) {
  const Pair<Lane> before = ends.previous_separator;
  Lane near = ends.separator.first;
  Lane far = ends.separator.second;
  const auto with_spike = [&](std::ptrdiff_t i) {
    const Expansion<Lane> row = factors[i];
    return mul_add(row.spike_second, before.second,
                   mul_add(row.spike_first, before.first, row.constant));
  };
  const auto solve_row = [&](std::ptrdiff_t i, Lane constant) {
    const Lane x = mul_add(factors[i].far, far, constant);
    far = near;
    near = mul_add(factors[i].near, near, x);
    return near;
  };
  take(shape.rows + 1, ends.next_head.second);
  take(shape.rows, ends.next_head.first);
  take(shape.rows - 1, far);
  take(shape.rows - 2, near);
  const std::ptrdiff_t spike_end = factors.spike_length();
  const std::ptrdiff_t lowest_plain = spike_end > 3 ? spike_end : 3;
  for_rows_in_fives(3 - shape.rows, 1 - lowest_plain,
                    [&](std::ptrdiff_t up) { take(-up, solve_row(-up, factors[-up].constant)); });
  for_rows_in_fives(1 - lowest_plain, -2,
                    [&](std::ptrdiff_t up) { take(-up, solve_row(-up, with_spike(-up))); });
  take(2, where(shape.is_short, ends.head.second, solve_row(2, with_spike(2))));
  take(1, where(shape.is_short, ends.head.first, ends.head.second));
  take(0, where(shape.is_short, before.second, ends.head.first));
  take(-1, where(shape.is_short, before.first, before.second));
  take(-2, where(shape.is_short, Lane(0.0), before.first));
}

}  // namespace compacton::kernels
