#include "host/model/model.hpp"

#include <algorithm>
#include <cmath>

#include "host/problem/pulses.hpp"

namespace compacton {

double Model::expected_steps() const {
  if (!clock.is_adaptive()) return static_cast<double>(clock.steps());
  return 10 * clock.duration * std::pow(1e-4 / clock.tolerance, 1.0 / stages().estimate.order);
}

std::vector<double> Model::switch_times() const {
  const TypedEquation* typed = equation->typed();
  if (typed == nullptr) return {};
  const auto samples =
      static_cast<std::size_t>(std::clamp(2 * clock.duration / clock.dt, 0x1p13, 0x1p20));
  const double longest_step =
      clock.is_adaptive() ? clock.duration : std::min(clock.dt, clock.duration);
  std::vector<double> times = switch_times_of(*typed, samples, 0.07 * longest_step);
  // Fixed steps follow a slower pulse well enough by themselves.
  const std::vector<double> pulses = pulse_times(*typed, samples, 2 * longest_step);
  times.insert(times.end(), pulses.begin(), pulses.end());
  std::ranges::sort(times);
  for (double& t : times) t -= clock.t_start;
  return times;
}

}  // namespace compacton
