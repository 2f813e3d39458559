// A companion of the run, with twice the dx and dt, measures its error at a quarter of its cost. It
// serves where estimates fall short: for a user's own terms, and where the equation lets small
// waves grow.
#pragma once

#include <vector>

#include "host/diagnostics/error_gauge.hpp"
#include "host/diagnostics/landing.hpp"
#include "host/model/run_spec.hpp"

namespace compacton {

/// Whether the companion follows the whole run, since nothing is known of the equation's errors.
bool is_always_measured(const Equation& equation);
/// Or of its scheme's.
bool is_always_measured(const Model& model);

struct CoarseCompanion {
  double t = 0;
  std::vector<double> u;     ///< Empty until an error could matter, and after a crash.
  double error = 0;          ///< Of the run itself when last measured, over its height.
  double amplification = 1;  ///< Of the estimate that knew nothing of growth.
  /// The companion's own companion, which shows how fast the error falls. Empty after a crash, and
  /// unless the run is always measured.
  std::vector<double> coarsest = {};

  /// Of its state. A lattice keeps its sites, and only its steps grow.
  static std::size_t size_for(const Model& fine, int halvings = 1);

  void catch_up(const RunSpec& run, const Landing& landing, double until);
  /// Catches up with the run if it must, and measures. Takes the estimate of the error so far,
  /// and returns a better one. Each named field is judged by its own height.
  double follow(const RunSpec& run, const Landing& landing, const TimeLevel& now,
                std::span<const Height> heights, double estimate);

  /// Whether errors have grown so fast that no refinement would hold them until duration.
  bool shows_chaos(double duration) const;
};

}  // namespace compacton
