#include "host/domain/clock.hpp"

#include <algorithm>
#include <cmath>
#include "host/input/number.hpp"

namespace compacton {
namespace {

/// A remainder below this share of a step is rounding in duration / dt, not a step.
double step_slack(double steps) {
  return 1e-9 + 1e-15 * steps;
}

}  // namespace

double Clock::since_start(double t) const {
  return t_start == 0 ? t : t == t_end ? duration : round_to_digits(t - t_start, 14);
}

double Clock::user_time(double elapsed) const {
  if (t_start == 0 || !std::isfinite(elapsed)) return elapsed;
  if (elapsed == duration) return t_end;
  const double t = t_start + elapsed;
  return elapsed == 0 ? t : std::abs(t) < 1e-13 * elapsed ? 0 : round_to_digits(t, 13);
}

std::int64_t Clock::steps() const {
  const double ratio = duration / dt;
  return std::max<std::int64_t>(1, static_cast<std::int64_t>(std::ceil(ratio - step_slack(ratio))));
}

double Clock::last_dt() const {
  const auto whole_steps = static_cast<double>(steps() - 1);
  const double rest = duration - whole_steps * dt;
  return rest > dt * (1 - step_slack(whole_steps)) ? dt : rest;
}

double Clock::time(std::int64_t step) const {
  return step >= steps() ? duration : round_to_digits(static_cast<double>(step) * dt, 15);
}

std::int64_t Clock::nearest_step(double t) const {
  if (t >= duration - last_dt() / 2) return steps();
  return std::min<std::int64_t>(std::llround(t / dt), steps() - 1);
}

}  // namespace compacton
