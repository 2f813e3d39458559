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
  /// An error of that history which a finer grid need not lessen: the pull on a phase shift, the
  /// spacing of the samples in a speed, or the wobble of a crest that passes over a lattice.
  std::vector<double> bias_of(std::size_t rank, std::string_view column) const;
  /// The last row of each in the table of peaks, by rank.
  std::vector<std::size_t> last_rows() const;

 private:
  std::vector<double> error_of_speed(std::size_t rank) const;
  std::vector<double> wobble_of_place(std::size_t rank) const;
  std::vector<double> wobble_of_height(std::size_t rank) const;

  const NumberTable *series_, *peaks_;
  Grid grid_;
  std::vector<std::vector<std::size_t>> rows_;  ///< By rank.
};

}  // namespace compacton
