// Chooses the length of adaptive steps. It uses only our own arithmetic, so every backend chooses
// the same.
#pragma once

#include "kernels/power.hpp"
#include "kernels/step_plan.hpp"

namespace compacton::kernels {

/// The step is cut short, or stretched a little, to land on the end.
COMPACTON_INLINE StepShape adaptive_step_shape(const RunCoefficients& run,
                                               const StepControl& control, int earlier_levels) {
  const double wanted = control.dt > 0 ? control.dt : run.dt;
  const double left = run.duration - control.times[0];
  StepShape shape{1.01 * wanted < left ? wanted : left, 1, earlier_levels, {}};
  for (int age = 0; age < level_count; ++age)
    shape.level_times[age] = control.times[age] - control.times[0];
  return shape;
}

/// By how much to change a step whose error is this multiple of the tolerance.
COMPACTON_INLINE double step_factor(double error, int order) {
  constexpr double safety = 0.9;
  constexpr double least = 0.2;
  constexpr double most = 4;
  if (!(error < 1e6)) return least;
  const double factor = safety * fractional_power(ScalarLane<1>(error + 1e-10), -1.0 / order).value;
  return factor < least ? least : factor > most ? most : factor;
}

COMPACTON_INLINE void accept_step(const RunCoefficients& run, double dt, double factor,
                                  StepControl& control) {
  const bool is_last = dt == run.duration - control.times[0];
  for (int age = level_count - 1; age > 0; --age) control.times[age] = control.times[age - 1];
  control.times[0] = is_last ? run.duration : control.times[0] + dt;
  if (control.dt_min == 0 || (dt < control.dt_min && !is_last)) control.dt_min = dt;
  if (dt > control.dt_max) control.dt_max = dt;
  const bool crawls =
      dt < 1e-9 * run.duration || (dt < 1e-7 * run.duration && dt < 1e-3 * control.dt_max);
  control.crawling_steps = crawls ? control.crawling_steps + 1 : 0;
  control.dt = factor * dt;
}

/// Whether the run cannot get on, or would take for ever.
COMPACTON_INLINE bool has_collapsed(const RunCoefficients& run, const StepControl& control) {
  return (control.dt > 0 && control.dt < 1e-14 * run.duration) || control.crawling_steps >= 1000;
}

}  // namespace compacton::kernels
