// The solution that a run's errors are measured against: the user's formula, or else a lone wave.
#pragma once

#include "host/model/run_spec.hpp"

namespace compacton {

class ExactField {
 public:
  /// The run must outlive this.
  explicit ExactField(const RunSpec& run);

  /// Of the first field, with both parts if that is complex. `t` counts from the start. Empty if no
  /// solution is known.
  std::vector<double> at(double t) const;

 private:
  const RunSpec* run_;
  std::optional<SolitaryWave> wave_;
};

}  // namespace compacton
