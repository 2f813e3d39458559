#include "host/diagnostics/side_run.hpp"

#include <algorithm>
#include <cmath>

#include "host/model/run_coefficients.hpp"
#include "kernels/cpu/cpu_backend.hpp"

namespace compacton {

const TimeRule& forward_rule(const TimeRule& rule) {
  return std::ranges::min(rule.table.diagonal) < 0 ? rule_named("esdirk4") : rule;
}

bool advance_aside(Model model, const Landing& landing, double from, double to,
                   std::vector<double>& u) {
  if (landing.is_within(from, to)) {
    std::vector<double> moved = u;
    kernels::Progress effort;
    const Cause cause =
        landing.advance(coefficients_of(model, scale_of(u)), from, to, moved, effort).cause;
    if (cause == Cause::none) u = std::move(moved);
    return cause == Cause::none;
  }
  Clock& clock = model.clock;
  clock.t_start += from;
  clock.duration = to - from;
  clock.dt = clock.duration / std::max(1.0, std::round(clock.duration / clock.dt));
  model.blowup_factor = 1e100;
  return kernels::cpu::step_aside(coefficients_of(model, scale_of(u)), u);
}

}  // namespace compacton
