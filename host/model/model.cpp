#include "host/model/model.hpp"

#include <algorithm>
#include <cmath>
#include "host/input/number.hpp"

namespace compacton {
namespace {

/// A remainder below this share of a step is rounding in t_end / dt, not a step.
double step_slack(double steps) {
  return 1e-9 + 1e-15 * steps;
}

}  // namespace

std::int64_t Clock::steps() const {
  const double ratio = t_end / dt;
  return std::max<std::int64_t>(1, static_cast<std::int64_t>(std::ceil(ratio - step_slack(ratio))));
}

double Clock::last_dt() const {
  const auto whole_steps = static_cast<double>(steps() - 1);
  const double rest = t_end - whole_steps * dt;
  return rest > dt * (1 - step_slack(whole_steps)) ? dt : rest;
}

double Clock::time(std::int64_t step) const {
  return step >= steps() ? t_end : round_to_digits(static_cast<double>(step) * dt, 15);
}

double Model::expected_steps() const {
  if (!clock.is_adaptive()) return static_cast<double>(clock.steps());
  return 10 * clock.t_end * std::pow(1e-4 / clock.tolerance, 1.0 / stages().estimate.order);
}

std::int64_t Clock::nearest_step(double t) const {
  if (t >= t_end - last_dt() / 2) return steps();
  return std::min<std::int64_t>(std::llround(t / dt), steps() - 1);
}

}  // namespace compacton
