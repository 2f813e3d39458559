// `factorise` for two tiles in step, so that each works while the other waits for its division.
// Sixteen registers cannot hold both, so earlier rows are read back from the factors.
#pragma once

#include "kernels/elimination.hpp"

namespace compacton::kernels::cpu {

template <class Lane, class RowAt>
class TwinSweep {
 public:
  COMPACTON_INLINE TwinSweep(const StretchShape<Lane>& shape, RowAt row_at, Factors<Lane> factors)
      : row_at_(row_at), factors_(factors), spike_end_(shape.rows - 2) {
    const RowPair<Lane> rows = first_rows(shape, row_at_(0));
    factors_.set(-1, rows.older);
    factors_.set(0, rows.newer);
    near_ = rows.near;
    far_ = rows.newer.far;
  }

  COMPACTON_INLINE void eliminate(std::ptrdiff_t i) {
    factors_.set(i, next(i, factors_[i - 2], factors_[i - 1]));
  }
  COMPACTON_INLINE void eliminate_without_spike(std::ptrdiff_t i) {
    factors_.set_without_spike(
        i, next(i, factors_.without_spike(i - 2), factors_.without_spike(i - 1)));
  }

  /// Whether any weight of the separator is left before row `i`.
  COMPACTON_INLINE bool feels_separator(std::ptrdiff_t i) {
    if (spike_end_ < i) return false;
    Expansion<Lane> older = factors_[i - 2];
    Expansion<Lane> newer = factors_[i - 1];
    if (truncate_spike(i, older, newer, factors_)) return true;
    spike_end_ = i;
    return false;
  }

  COMPACTON_INLINE Link<Lane> tail(std::ptrdiff_t end) const {
    factors_.set_spike_length(spike_end_);
    RowPair<Lane> rows{factors_[end - 2], factors_[end - 1], near_};
    if (spike_end_ < end)
      rows = {factors_.without_spike(end - 2), factors_.without_spike(end - 1), near_};
    return tail_link(rows, row_at_(end), row_at_(end + 1));
  }

 private:
  COMPACTON_INLINE Expansion<Lane> next(std::ptrdiff_t i, const Expansion<Lane>& older,
                                        Expansion<Lane> newer) {
    newer.far = far_;
    const Expansion<Lane> terms = eliminate_row(row_at_(i), older, newer, near_);
    far_ = terms.far;
    return terms;
  }

  RowAt row_at_;
  Factors<Lane> factors_;
  std::ptrdiff_t spike_end_;
  // Of the last row. The next divisions wait for them.
  PendingNear<Lane> near_;
  Lane far_;
};

/// Leaves the last two rows to `tail`.
template <class Sweep>
COMPACTON_INLINE void factorise_twins(Sweep& one, Sweep& other, std::ptrdiff_t end) {
  std::ptrdiff_t i = 1;
  for (bool is_felt = true; is_felt;) {
    const std::ptrdiff_t check = i + rows_between_truncations;
    const std::ptrdiff_t stop = check < end ? check : end;
    COMPACTON_TWO_ROWS
    for (; i < stop; ++i) {
      one.eliminate(i);
      other.eliminate(i);
    }
    if (i >= end) return;
    is_felt = one.feels_separator(i);
    is_felt = other.feels_separator(i) || is_felt;
  }
  COMPACTON_TWO_ROWS
  for (; i < end; ++i) {
    one.eliminate_without_spike(i);
    other.eliminate_without_spike(i);
  }
}

}  // namespace compacton::kernels::cpu
