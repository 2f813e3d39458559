// The peaks of a run by their rank, as columns beside its series.
#pragma once

#include <string_view>
#include <vector>

#include "compacton/result.hpp"

namespace compacton {

/// Rank 0 is the tallest peak of the last time, followed back along its track. Of two that are
/// alike within a thousandth, the one that started earlier or farther left comes first. Those that
/// have vanished come last.
class RankedPeaks {
 public:
  /// The tables must outlive it.
  RankedPeaks(const NumberTable& series, const NumberTable& peaks, const Grid& grid);

  /// For each row of the series, and NaN where the peak was not seen. A place does not wrap around.
  std::vector<double> history(std::size_t rank, std::string_view column) const;
  /// Likewise its distance to the nearest other peak, or else around the ring. Only on a lattice.
  std::vector<double> clearances(std::size_t rank) const;
  /// The last row of each in the table of peaks, by rank.
  std::vector<std::size_t> last_rows() const;

  const Grid& grid() const { return grid_; }
  std::size_t samples() const { return series_->rows(); }
  double time(std::size_t sample) const { return series_->at(sample, "t"); }

 private:
  /// The row of the series at the time of this row of peaks, which is not before `from`.
  std::size_t sample_of(std::size_t row, std::size_t from) const;

  const NumberTable *series_, *peaks_;
  Grid grid_;
  std::vector<std::vector<std::size_t>> rows_;  ///< By rank.
  std::vector<double> clearances_;              ///< By row.
};

}  // namespace compacton
