#include "host/diagnostics/side_run.hpp"

#include <algorithm>
#include <cmath>

#include "host/model/run_coefficients.hpp"
#include "kernels/cpu/cpu_backend.hpp"

namespace compacton {

const TimeRule* forward_rule(const TimeRule* rule) {
  return std::ranges::min(rule->table.diagonal) < 0 ? &rule_named("esdirk4") : rule;
}

std::int64_t most_steps_behind(const Model& model) {
  constexpr std::int64_t point_stages = 8'000'000;
  const std::int64_t points =
      std::max<std::int64_t>(256, model.grid.points);  // Fewer cost as much.
  return 2 * std::max<std::int64_t>(2, point_stages / (points * model.stages().stages));
}

bool advance_aside(Model model, const Landing& landing, double from, double to,
                   std::vector<double>& u) {
  // A side run cannot be interrupted, and may stray to where adaptive steps have no end.
  const std::int64_t most_steps = 1000 + most_steps_behind(model);
  if (landing.is_within(from, to)) {
    std::vector<double> moved = u;
    kernels::Progress effort;
    const Cause cause =
        landing.advance(coefficients_of(model, scale_of(u)), from, to, moved, effort, most_steps)
            .cause;
    if (cause == Cause::none) u = std::move(moved);
    return cause == Cause::none;
  }
  Clock& clock = model.clock;
  clock.t_start += from;
  clock.duration = to - from;
  clock.dt = clock.duration / std::max(1.0, std::round(clock.duration / clock.dt));
  model.blowup_factor = 1e100;
  return kernels::cpu::step_aside(coefficients_of(model, scale_of(u)), u, most_steps);
}

}  // namespace compacton
