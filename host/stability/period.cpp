#include "host/stability/period.hpp"

#include <algorithm>
#include <cmath>

#include "host/input/refuse.hpp"
#include "host/machine/memory.hpp"
#include "host/model/run_coefficients.hpp"
#include "host/problem/system.hpp"
#include "host/stability/symmetries.hpp"

namespace compacton {

bool lasts_without_viscosity(const Equation& equation) {
  const Symmetries symmetries = symmetries_of(equation);
  return equation.mu >= 0 && equation.nu >= 0 && equation.damping >= 0 &&
         (symmetries.is_reversible ||
          (symmetries.depends_on_x && equation.wave_traits().disperses));
}

Period period_of(const RunSpec& run, const Effort& effort) {
  const Model& model = run.model;
  const Symmetries symmetries = symmetries_of(*model.equation);
  const System* system = model.discretisation->system();
  if (system != nullptr
          ? (system->graph()[system->typed.root].symbols & just(algebra::Symbol::t)) != 0
          : symmetries.depends_on_t)
    refuse("floquet", "the equation depends on t, so no wave keeps its shape. Use lyapunov.");
  const std::optional<SolitaryWave> wave = run.lone_wave();
  const Period at_rest{1, model.clock.dt};
  if (system != nullptr || !lasts_without_viscosity(*model.equation) ||
      (symmetries.depends_on_x && !wave))
    return at_rest;
  const double cells =
      wave ? wave->velocity * model.clock.dt / model.grid.dx()
           : measured_speed(model, initial_state(run.parts, model), Viscosity::dropped, effort);
  // An estimated speed that would need a long period is taken for rest. Only edges feel the change.
  const double slowest = wave ? 1e-12 : model.equation->wave_traits().has_edges ? 1e-4 : 5e-3;
  if (!(std::abs(cells) >= slowest)) return at_rest;
  if (symmetries.depends_on_x)
    refuse("floquet",
           "the equation depends on x, or has a sponge, so a wave must rest on the grid. Set c0 to "
           "its speed.");
  const double steps = std::max(1.0, std::round(1 / std::abs(cells)));
  const double stretch = 1 / (steps * std::abs(cells));
  // An estimated speed gives way to the step, since waves of nearby speeds exist.
  const bool fits = std::abs(stretch - 1) < (wave ? 1e-12 : 1e-3);
  const Period period{static_cast<std::int64_t>(steps),
                      fits ? model.clock.dt : stretch * model.clock.dt, cells > 0 ? 1 : -1};
  if (orbit_bytes(run, period) > std::min(usable_memory(), 1e11)) {
    refuse("floquet",
           "the wave takes {:.0f} steps to cross a cell, and finding it on {} points needs {:.3g} "
           "GB. Raise dt, or let it rest with c0.",
           steps, model.grid.points, orbit_bytes(run, period) / 1e9);
  }
  return period;
}

double orbit_bytes(const RunSpec& run, const Period& period) {
  const double stages = static_cast<double>(period.steps) * run.model.stages().stages;
  const double fields = run.model.fields().count();
  return static_cast<double>(run.model.unknowns()) * fields * stages *
         (1500 + 700 * std::log2(stages));
}

kernels::RunCoefficients coefficients_over(const Period& period, const Model& model,
                                           std::span<const double> u, Viscosity viscosity) {
  kernels::RunCoefficients run = coefficients_of(model, scale_of(u));
  run.steps = period.steps;
  run.dt = run.last_dt = period.dt;
  run.duration = period.time();
  run.tolerance = 1e-14;
  if (viscosity == Viscosity::dropped) {
    run.equation.even = {};
    run.equation.damping = 0;
  }
  // In the frame, u_t - kappa u_xxt gains -drift (u_x - kappa u_xxx).
  const double dx = model.grid.dx();
  const auto& [first, second, third, fourth] = model.discretisation->stencils()->derivative;
  for (int k = 0; k < 5; ++k)
    run.equation.odd[k] -=
        period.drift * (first[k] - model.equation->kappa * third[k] / (dx * dx)) / dx;
  return run;
}

void shift_back(const Period& period, std::span<double> u) {
  std::rotate(u.begin(), period.cells < 0 ? u.end() - 1 : u.begin() + period.cells, u.end());
}

std::optional<PeriodTaken> take_period(const Period& period, const kernels::RunCoefficients& run,
                                       const std::vector<double>& u, const Effort& effort) {
  kernels::RunState start;
  start.levels.fill(u);
  kernels::cpu::WatchedRun watched(run, start, effort.instructions);
  PeriodTaken taken;
  while (std::ssize(taken.steps) < period.steps) {
    effort.end_if_stopped();
    if (!watched.step()) return std::nullopt;
    taken.steps.push_back(last_step_of(watched));
  }
  taken.gap = watched.after();
  shift_back(period, taken.gap);
  for (std::size_t i = 0; i < u.size(); ++i) taken.gap[i] -= u[i];
  return taken;
}

double measured_speed(const Model& model, const std::vector<double>& u, Viscosity viscosity,
                      const Effort& effort) {
  const Period step{1, model.clock.dt};
  const auto taken = take_period(step, coefficients_over(step, model, u, viscosity), u, effort);
  if (!taken) return 0;
  const auto mean = [&](std::int64_t m) {
    return u[model.grid.wrapped(m)] + taken->gap[model.grid.wrapped(m)] / 2;
  };
  double along = 0;
  double norm = 0;
  for (std::int64_t m = 0; m < model.grid.points; ++m) {
    const double slope = (8 * (mean(m + 1) - mean(m - 1)) - (mean(m + 2) - mean(m - 2))) / 12;
    along -= taken->gap[m] * slope;
    norm += slope * slope;
  }
  return is_level(u) ? 0 : along / norm;
}

double largest_of(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) largest = kernels::worse(largest, std::abs(value));
  return largest;
}

bool is_level(std::span<const double> u) {
  const auto [low, high] = std::ranges::minmax(u);
  return high - low <= 1e-9 * largest_of(u);
}

}  // namespace compacton
