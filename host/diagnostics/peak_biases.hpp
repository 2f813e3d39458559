// The errors in the columns of a peak that a finer grid need not lessen.
#pragma once

#include <string_view>
#include <vector>

#include "host/diagnostics/ranked_peaks.hpp"

namespace compacton {

/// Such an error of one number.
struct Bias {
  double size = 0;
  std::string_view advice = {};  ///< Its cause, and what lessens it.
  bool is_erratic = false;       ///< Its estimate jumps about from grid to grid.
};

struct PeakBias {
  std::string_view column;
  /// With its sign, for each row of the series.
  std::vector<double> (*of)(const RankedPeaks& peaks, std::size_t rank);
  std::string_view advice;
  bool is_erratic = false;
  bool needs_a_lattice = false;
};

/// Null if the column has none on this grid.
const PeakBias* find_peak_bias(std::string_view column, const Grid& grid);

}  // namespace compacton
