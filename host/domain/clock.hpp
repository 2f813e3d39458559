// The times of a run.
#pragma once

#include <cmath>
#include <cstdint>

namespace compacton {

/// Steps of dt, the last of them shortened to land on the end. With a tolerance dt is only the
/// first, and the functions of steps do not apply. While a run lasts, its times count from its
/// start.
struct Clock {
  double dt = 0;
  double duration = 0;
  double tolerance = 0;
  double t_start = 0, t_end = duration;

  /// Between the user's time and the run's own.
  double since_start(double t) const;
  double user_time(double elapsed) const;

  bool is_adaptive() const { return tolerance > 0; }

  std::int64_t steps() const;
  double last_dt() const;
  double time(std::int64_t step) const;
  std::int64_t nearest_step(double t) const;
  /// The latest of the user's times that still stands for t_end. A range rounds its values to 12
  /// digits.
  double latest_time() const { return t_end + 1e-11 * std::abs(t_end); }
};

}  // namespace compacton
