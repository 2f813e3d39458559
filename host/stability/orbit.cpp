#include "host/stability/orbit.hpp"

#include <algorithm>
#include <cmath>

#include "host/cases/reruns.hpp"
#include "host/input/refuse.hpp"
#include "host/machine/memory.hpp"
#include "host/model/run_coefficients.hpp"
#include "host/stability/period_system.hpp"

namespace compacton {
namespace {

using algebra::Expression;
using algebra::just;
using algebra::Symbol;

constexpr double slowest = 1e-4;        // Cells a step. An estimated speed below it is rest.
constexpr double settled = 1e-13;       // Newton goes on to here, or until rounding stops it.
constexpr double closed = 1e-10;        // The largest residual that may be rounding.
constexpr double farthest = 0.5;        // From the initial state. Beyond that it is another wave.
constexpr double most_leftover = 1e-7;  // What a rule that damps may take from a wave in a period.

kernels::RunCoefficients for_orbit(const Period& period, const Model& model,
                                   std::span<const double> u) {
  kernels::RunCoefficients run = coefficients_over(period, model, u);
  const Equation& equation = *model.equation;
  if (equation.growth_rate() == 0 && equation.forced_amplitude() == 0) {
    run.equation.even = {};
    run.equation.damping = 0;
  }
  return run;
}

/// Nothing if a step fails. `u` becomes the state at the end.
std::optional<std::vector<TakenStep>> take_steps(const kernels::RunCoefficients& run,
                                                 std::vector<double>& u, const Effort& effort) {
  kernels::RunState start;
  start.levels.fill(u);
  kernels::cpu::WatchedRun watched(run, start, effort.instructions);
  std::vector<TakenStep> steps;
  while (std::ssize(steps) < run.steps) {
    effort.end_if_stopped();
    if (!watched.step()) return std::nullopt;
    steps.push_back(last_step_of(watched));
  }
  u = watched.after();
  return steps;
}

/// Cells a step, by least squares on u_t = -s u_x over one step.
double measured_speed(const RunSpec& run, const Effort& effort) {
  const std::vector<double> before = initial_state(run.parts, run.model);
  std::vector<double> after = before;
  if (!take_steps(for_orbit({1, run.model.clock.dt}, run.model, before), after, effort)) return 0;
  const std::size_t size = before.size();
  double along = 0;
  double norm = 0;
  for (std::size_t i = 0; i < size; ++i) {
    const auto mean = [&](std::size_t plus_two) {
      return (before[(i + size + plus_two - 2) % size] + after[(i + size + plus_two - 2) % size]) /
             2;
    };
    const double slope = (8 * (mean(3) - mean(1)) - (mean(4) - mean(0))) / 12;
    along -= (after[i] - before[i]) * slope;
    norm += slope * slope;
  }
  return std::abs(along) > slowest * norm ? along / norm : 0;
}

/// Where the state stands out most, in cells from the first point.
double crest_of(const FieldView& field) {
  std::vector<double> sorted(field.u.begin(), field.u.end());
  std::ranges::sort(sorted);
  const double usual = sorted[sorted.size() / 2];
  const std::int64_t m =
      std::ranges::max_element(field.u, {},
                               [usual](double value) { return std::abs(value - usual); }) -
      field.u.begin();
  const double bend = field[m - 1] - 2 * field[m] + field[m + 1];
  return static_cast<double>(m) + (bend == 0 ? 0 : (field[m - 1] - field[m + 1]) / (2 * bend));
}

/// A wave that the grid keeps exactly is symmetric about a point, or about the middle of a cell.
/// Returns the state moved there, and twice that place.
std::pair<std::vector<double>, std::int64_t> centred(const RunSpec& run, const Period& period) {
  const Grid& grid = run.model.grid;
  const std::vector<double> u = initial_state(run.parts, run.model);
  const FieldView field{grid, u};
  const bool is_exact = run.lone_wave().has_value();
  const double crest =
      is_exact ? (run.first_wave().numbers.at("x0") - grid.origin) / grid.dx() : crest_of(field);
  const double centre = period.cells == 0 ? std::round(2 * crest) / 2 : std::floor(crest) + 0.5;
  if (is_exact) {
    const RunSpec moved = with_values(
        run, {{"initial." + run.first_wave().name + ".x0", grid.origin + centre * grid.dx()}});
    return {initial_state(moved.parts, moved.model), std::llround(2 * centre)};
  }
  const double s = crest - centre;
  std::vector<double> moved(u.size());
  for (std::int64_t m = 0; m < grid.points; ++m) {
    const double odd = s * ((4 - s * s) * (field[m + 1] - field[m - 1]) / 6 -
                            (1 - s * s) * (field[m + 2] - field[m - 2]) / 12);
    const auto bend = [&](int j) { return field[m + j] - 2 * field[m] + field[m - j]; };
    moved[m] = field[m] + odd + s * s * ((4 - s * s) * bend(1) / 6 - (1 - s * s) * bend(2) / 24);
  }
  return {moved, std::llround(2 * centre)};
}

/// Each conserved quantity makes one equation of a period idle, and leaves the wave a freedom. So
/// the level is held far from the wave, and the place is held on its flanks.
std::vector<Pin> pins_for(const RunSpec& run, const Period& period, std::span<const double> u,
                          std::int64_t twice_centre) {
  const Grid& grid = run.model.grid;
  const FieldView field{grid, u};
  const Equation& equation = *run.model.equation;
  std::vector<Pin> pins;
  const std::int64_t far = twice_centre / 2 + grid.points / 2;
  if (equation.invariant_laws().conserves_mass) {
    pins.push_back({grid.wrapped(far)});
    // No odd derivative sees a sawtooth, so at rest that is conserved as well.
    if (period.cells == 0 && grid.points % 2 == 0 && equation.growth_rate() == 0)
      pins.push_back({grid.wrapped(far + 1)});
  }
  if (equation.terms().whole().uses(just(Symbol::x))) return pins;
  const auto steepness = [&](std::int64_t m) { return std::abs(field[m + 1] - field[m - 1]); };
  std::int64_t flank = twice_centre / 2 + 1;
  for (std::int64_t m = flank; m < far - 1; ++m)
    flank = steepness(m) > steepness(flank) ? m : flank;
  if (steepness(flank) > 0)
    pins.push_back({grid.wrapped(flank), grid.wrapped(twice_centre - flank)});
  return pins;
}

double largest_of(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) largest = kernels::worse(largest, std::abs(value));
  return largest;
}

}  // namespace

Period period_of(const RunSpec& run, const Effort& effort) {
  const Model& model = run.model;
  const Expression terms = model.equation->terms().whole();
  if (terms.uses(just(Symbol::t)))
    refuse("floquet", "the equation depends on t, so no wave keeps its shape. Use lyapunov.");
  const std::optional<SolitaryWave> wave = run.lone_wave();
  const double cells = wave ? wave->velocity * model.clock.dt / model.grid.dx()
                       : terms.uses(just(Symbol::x)) ? 0
                                                     : measured_speed(run, effort);
  if (std::abs(cells) < 1e-12) return {1, model.clock.dt, 0};
  if (terms.uses(just(Symbol::x)))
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
  return static_cast<double>(run.model.grid.points) * stages * (1500 + 700 * std::log2(stages));
}

kernels::RunCoefficients coefficients_over(const Period& period, const Model& model,
                                           std::span<const double> u) {
  kernels::RunCoefficients run = coefficients_of(model, scale_of(u));
  run.steps = period.steps;
  run.dt = run.last_dt = period.dt;
  run.duration = period.time();
  run.tolerance = 1e-14;
  return run;
}

void shift_back(const Period& period, std::span<double> u) {
  std::rotate(u.begin(), period.cells < 0 ? u.end() - 1 : u.begin() + period.cells, u.end());
}

Orbit find_orbit(const RunSpec& run, const Period& period, const Effort& effort) {
  constexpr int most_iterations = 20;
  auto [u, twice_centre] = centred(run, period);
  if (run.model.equation->terms().whole().uses(just(Symbol::x)))
    u = initial_state(run.parts, run.model);
  const std::vector<Pin> pins = pins_for(run, period, u, twice_centre);
  const kernels::RunCoefficients coefficients = for_orbit(period, run.model, u);
  StepLineariser lineariser(coefficients, effort.instructions);
  const double amplitude = largest_of(u) > 0 ? largest_of(u) : 1;

  const std::vector<double> start = u;
  Orbit best{period, u, {}, not_applicable, false};
  std::optional<PeriodSystem> system;
  double least = HUGE_VAL;
  for (int iteration = 0; iteration < most_iterations && least > settled; ++iteration) {
    std::vector<double> gap = u;
    std::optional<std::vector<TakenStep>> steps = take_steps(coefficients, gap, effort);
    if (!steps) break;
    shift_back(period, gap);
    for (std::size_t i = 0; i < u.size(); ++i) gap[i] -= u[i];
    const double residual = largest_of(gap) / amplitude;
    for (const Pin& pin : pins) gap[pin.point] = 0;
    const double misfit = largest_of(gap) / amplitude;
    const bool gains = misfit < least / 10;
    if (misfit < least)
      best = {period, u, *steps, residual, misfit < closed && residual < most_leftover};
    least = std::min(least, misfit);
    if (least <= settled || (least < closed && (!gains || least < 10 * settled))) break;
    // Factoring is most of the work, so the factors are kept while they serve.
    if (!system || !gains) system.emplace(lineariser, *steps, period.cells, pins);
    const std::vector<double> update = system->update_for(gap);
    for (std::size_t i = 0; i < u.size(); ++i) gap[i] = (u[i] += update[i]) - start[i];
    if (!(largest_of(gap) < farthest * amplitude)) break;
  }
  return best;
}

}  // namespace compacton
