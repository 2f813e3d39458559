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

/// Looking for the end of a spike costs about as much as a row does, so it is done seldom.
inline constexpr int rows_between_truncations = 16;

/// The first two unknowns of a stretch. The rows below them are substituted one by one.
template <class Lane>
using Head = std::array<Expansion<Lane>, 2>;

template <class Lane>
COMPACTON_INLINE Head<Lane> start_head(const StretchShape<Lane>& shape,
                                       const Expansion<Lane>& row_zero) {
  const Expansion<Lane> nearer{0.0, 1.0, 0.0, 0.0, 0.0};
  const Expansion<Lane> farther{0.0, 0.0, 1.0, 0.0, 0.0};
  return {where(shape.is_short, nearer, row_zero), where(shape.is_short, farther, nearer)};
}

/// Truncates the weights of the rows to come where they are negligible. Returns whether any are
/// left.
template <class Lane>
COMPACTON_INLINE bool reaches_on(Head<Lane>& head) {
  return truncate_couplings<Lane>(head[0].near, head[0].far, head[1].near, head[1].far);
}

/// `substitute`, where the spike may have ended.
template <bool HasSpike, class Lane>
COMPACTON_INLINE void follow_row(const Expansion<Lane>& row, Expansion<Lane>& head) {
  const Expansion<Lane> next = substitute(head, row);
  head = {next.constant, next.near, next.far, HasSpike ? next.spike_first : head.spike_first,
          HasSpike ? next.spike_second : head.spike_second};
}

/// The head in terms of the separators, from the stored factors. On a CPU this is a pass of its
/// own, because together with the elimination it would not fit the registers.
template <class Lane>
COMPACTON_INLINE Link<Lane> head_link(const StretchShape<Lane>& shape, Factors<Lane> factors) {
  const std::ptrdiff_t spike_end = factors.spike_length();
  Head<Lane> head = start_head(shape, factors[0]);
  const std::ptrdiff_t end = shape.rows - 2;
  std::ptrdiff_t i = 1;
  do {
    const std::ptrdiff_t check = i + rows_between_truncations;
    const std::ptrdiff_t stop = check < end ? check : end;
    if (i < spike_end) {
      COMPACTON_TWO_ROWS
      for (; i < stop; ++i) {
        follow_row<true>(factors[i], head[0]);
        follow_row<true>(factors[i], head[1]);
      }
    }
    for (; i < stop; ++i) {
      follow_row<false>(factors[i], head[0]);
      follow_row<false>(factors[i], head[1]);
    }
  } while (i < end && reaches_on(head));
  return link_of(head[0], head[1]);
}

/// The forward sweep over one stretch, a row at a time. It asks `row_at` for each row in order, and
/// fills the factors.
template <class Lane, class RowAt>
class ForwardSweep {
 public:
  /// Row 0 is taken apart, so that short stretches can discard it and the loop needs no mask.
  COMPACTON_INLINE ForwardSweep(const StretchShape<Lane>& shape, RowAt row_at,
                                Factors<Lane> factors)
      : row_at_(row_at), factors_(factors), end_(shape.rows - 2), spike_length_(end_) {
    const Expansion<Lane> first{0.0, 0.0, 0.0, 1.0, 0.0};  // The previous separator's unknowns.
    const Expansion<Lane> second{0.0, 0.0, 0.0, 0.0, 1.0};
    older_ = where(shape.is_short, first, second);
    newer_ = where(shape.is_short, second, eliminate_row(row_at_(0), first, second, near_));
    near_ = {newer_.near, 1.0};
    factors_.set(-1, older_);
    factors_.set(0, newer_);
  }

  COMPACTON_INLINE void eliminate(std::ptrdiff_t i) {
    recall_rows_above(i);
    factors_.set(i, next(i));
  }

  COMPACTON_INLINE void eliminate_without_spike(std::ptrdiff_t i) {
    recall_rows_above(i);
    clear_spike();  // That lets the compiler leave out its arithmetic.
    factors_.set_without_spike(i, next(i));
  }

  /// Truncates the spike above row `i` where it is negligible. Returns whether any of it is left.
  COMPACTON_INLINE bool keeps_spike(std::ptrdiff_t i) {
    recall_rows_above(i);
    const bool is_left = truncate_couplings<Lane>(older_.spike_first, older_.spike_second,
                                                  newer_.spike_first, newer_.spike_second);
    factors_.set_spike(i - 2, older_);
    factors_.set_spike(i - 1, newer_);
    if (!is_left && i < spike_length_) spike_length_ = i;
    return is_left;
  }

  /// The two rows above the next.
  COMPACTON_INLINE const Expansion<Lane>& older() const { return older_; }
  COMPACTON_INLINE const Expansion<Lane>& newer() const { return newer_; }

  /// Takes the last two rows. Returns the stretch's separator, in terms of the previous one and of
  /// the next stretch's head.
  COMPACTON_INLINE Link<Lane> tail() {
    recall_rows_above(end_);
    if (spike_length_ < end_) clear_spike();
    factors_.set_spike_length(spike_length_);
    next(end_);
    next(end_ + 1);
    return link_of(substitute(older_, newer_), newer_);
  }

 private:
  /// Below AVX-512 a CPU has too few registers for these rows, and reading them back costs a third
  /// less than spilling them. The next division waits for `far`, so that stays.
  COMPACTON_INLINE void recall_rows_above(std::ptrdiff_t i) {
    if constexpr (!is_scalar_lane<Lane> && Lane::stride < 8) {
      const Lane far = newer_.far;
      older_ = factors_[i - 2];
      newer_ = factors_[i - 1];
      newer_.far = far;
    }
  }

  COMPACTON_INLINE void clear_spike() {
    older_.spike_first = older_.spike_second = newer_.spike_first = newer_.spike_second = 0.0;
  }

  COMPACTON_INLINE const Expansion<Lane>& next(std::ptrdiff_t i) {
    const Expansion<Lane> terms = eliminate_row(row_at_(i), older_, newer_, near_);
    older_ = newer_;
    return newer_ = terms;
  }

  RowAt row_at_;
  Factors<Lane> factors_;
  std::ptrdiff_t end_, spike_length_;
  Expansion<Lane> older_, newer_;
  PendingNear<Lane> near_{0.0, 0.0};
};

/// Takes sweeps from row 1 to their tails. Several go in step, so that each works while the others
/// wait for their divisions.
template <class... Sweeps>
COMPACTON_INLINE void sweep_forward(std::ptrdiff_t rows, Sweeps&... sweeps) {
  const std::ptrdiff_t end = rows - 2;
  std::ptrdiff_t i = 1;
  do {
    const std::ptrdiff_t check = i + rows_between_truncations;
    COMPACTON_TWO_ROWS
    for (const std::ptrdiff_t stop = check < end ? check : end; i < stop; ++i)
      (sweeps.eliminate(i), ...);
  } while (i < end && (static_cast<int>(sweeps.keeps_spike(i)) + ...) > 0);
  COMPACTON_TWO_ROWS
  for (; i < end; ++i) (sweeps.eliminate_without_spike(i), ...);
}

/// The whole forward sweep of one stretch. Returns its tail.
template <class Lane, class RowAt>
COMPACTON_INLINE Link<Lane> factorise(const StretchShape<Lane>& shape, RowAt row_at,
                                      Factors<Lane> factors) {
  ForwardSweep sweep(shape, row_at, factors);
  sweep_forward(shape.rows, sweep);
  return sweep.tail();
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
