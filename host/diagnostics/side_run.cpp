#include "host/diagnostics/side_run.hpp"

#include <algorithm>
#include <cmath>

#include "host/model/run_coefficients.hpp"
#include "kernels/cpu/cpu_backend.hpp"

namespace compacton {

const TimeRule& forward_rule(const TimeRule& rule) {
  return std::ranges::min(rule.table.diagonal) < 0 ? rule_named("esdirk4") : rule;
}

bool advance_aside(Model model, double from, double to, std::vector<double>& u) {
  Clock& clock = model.clock;
  clock.t_start += from;
  clock.duration = to - from;
  clock.dt = clock.duration / std::max(1.0, std::round(clock.duration / clock.dt));
  model.blowup_factor = 1e100;
  return kernels::cpu::step_aside(coefficients_of(model, scale_of(u)), u);
}

}  // namespace compacton
