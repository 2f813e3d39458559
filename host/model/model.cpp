#include "host/model/model.hpp"

#include <algorithm>
#include <cmath>

namespace compacton {

double Model::expected_steps() const {
  if (!clock.is_adaptive()) return static_cast<double>(clock.steps());
  return 10 * clock.duration * std::pow(1e-4 / clock.tolerance, 1.0 / stages().estimate.order);
}

std::vector<double> Model::switch_times() const {
  if (!equation->text) return {};
  std::vector<double> times = equation->text->switch_times(
      static_cast<std::size_t>(std::clamp(2 * clock.duration / clock.dt, 0x1p13, 0x1p20)));
  const double slack = 1e-13 * std::max(std::abs(clock.t_start), std::abs(clock.t_end));
  for (double& t : times) t -= clock.t_start;
  std::erase_if(times, [&](double t) { return t <= slack || t >= clock.duration - slack; });
  return times;
}

}  // namespace compacton
