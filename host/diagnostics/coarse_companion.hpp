// Where an equation lets small waves grow, it multiplies errors by more than any estimate knows.
// So a companion of the run, with twice the dx and dt, measures them, at a quarter of its cost.
#pragma once

#include <vector>

#include "host/diagnostics/error_gauge.hpp"
#include "host/model/run_spec.hpp"

namespace compacton {

struct CoarseCompanion {
  double t = 0;
  std::vector<double> u;     ///< Empty until an error could have grown enough to matter.
  double error = 0;          ///< Of the run itself at `t`, over its height.
  double amplification = 1;  ///< Of the estimate that knew nothing of growth.

  static std::size_t points_for(const Grid& fine);

  /// Catches up with the run if it must, and measures. `estimate` is that of the error so far.
  void follow(const RunSpec& run, const TimeLevel& now, double height, double estimate);

  /// Whether errors have grown so fast that no refinement would hold them until duration.
  bool shows_chaos(double duration) const;
};

}  // namespace compacton
