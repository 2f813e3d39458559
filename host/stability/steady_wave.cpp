#include "host/stability/steady_wave.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "host/stability/period_system.hpp"
#include "host/stability/symmetries.hpp"
#include "host/stability/system_wave.hpp"

namespace compacton {
namespace {

/// Each symmetry makes Newton's system singular once more. With these points set aside it is
/// regular, and still banded: two at the steepest place, and two across the ring.
std::vector<Pin> spare_points(const FieldView& field) {
  const auto steepness = [&](std::int64_t m) { return std::abs(field[m + 1] - field[m - 1]); };
  std::int64_t flank = 0;
  for (std::int64_t m = 0; m < field.grid.points; ++m)
    flank = steepness(m) > steepness(flank) ? m : flank;
  const std::int64_t far = flank + field.grid.points * 3 / 7;
  std::vector<Pin> pins;
  for (const std::int64_t m : {flank, flank + 1, far, far + 1})
    pins.push_back({field.grid.wrapped(m)});
  return pins;
}

double mean_of(const std::vector<double>& u) {
  return std::accumulate(u.begin(), u.end(), 0.0) / static_cast<double>(u.size());
}

/// What rounding leaves of a step, over the height. It grows as the stiffest term.
double rounding_in(const LinearStage& stage) {
  double size = 0;
  for (const std::vector<double>& band : stage.implicit) size += largest_of(band);
  return 0x1p-52 * size;
}

/// gap + (M - 1) update + by_drift * (the change of the drift) = 0, where M is the tangent step.
struct SteadySystem {
  std::vector<double> gap;
  std::vector<double> by_drift;       ///< For a cell a step. Empty if the frame is fixed.
  std::optional<double> mean_update;  ///< If the mass is held.
  double rounding;
};

/// The smallest update that solves it, followed by the change of the drift. The sparse solver
/// meets all but the spare points' equations, whatever the update is at those points. That leaves
/// a few unknowns for least squares, with the update's size as a faint penalty.
std::vector<double> smallest_update(const SteadySystem& system, const Grid& grid,
                                    StepLineariser& lineariser, const TakenStep& step,
                                    const Effort& effort) {
  const double penalty = std::sqrt(system.rounding);
  // The wave is to stay near the guess, but its speed need not stay near a rough estimate.
  const double drift_weight = 0.01 * largest_of(step.before);
  const std::vector<Pin> pins = spare_points({grid, step.before});
  const PeriodSystem sparse(lineariser, {step}, 0, pins);
  TangentStep tangent(effort.solver);
  tangent.take_over(lineariser, step);
  const std::size_t size = system.gap.size();
  // The penalty on each unknown, and then what is left of the spare equations and of the mass.
  const auto column_for = [&](const std::vector<double>& source, const Pin* moved, double drift) {
    std::vector<double> rhs = source;
    for (const Pin& pin : pins) rhs[pin.point] = &pin == moved ? 1 : 0;
    const std::vector<double> update = sparse.update_for(rhs);
    std::vector<double> image = update;
    tangent.advance(image);
    std::vector<double> column = update;
    column.push_back(drift);
    for (double& value : column) value *= penalty;
    for (const Pin& pin : pins)
      column.push_back(source[pin.point] + image[pin.point] - update[pin.point]);
    column.push_back(system.mean_update ? mean_of(update) : 0);
    return column;
  };
  std::vector<double> fixed = column_for(system.gap, nullptr, 0);
  fixed.back() -= system.mean_update.value_or(0);
  std::vector<std::vector<double>> free;
  free.reserve(pins.size() + 1);
  for (const Pin& pin : pins) free.push_back(column_for(std::vector<double>(size), &pin, 0));
  if (!system.by_drift.empty()) free.push_back(column_for(system.by_drift, nullptr, drift_weight));
  std::vector<double> update = shortest_sum(fixed, free);
  update.resize(size + 1);
  for (double& value : update) value /= penalty;
  if (!system.by_drift.empty()) update.back() /= drift_weight;
  return update;
}

/// If one update flattens the guess, the equation is linear at its size. It is then a ripple on a
/// level, however far that is in its own terms, and has that level's multipliers.
std::optional<double> level_reached(const std::vector<double>& guess, std::vector<double> update) {
  update.resize(guess.size());
  for (std::size_t i = 0; i < guess.size(); ++i) update[i] += guess[i];
  const auto [low, high] = std::ranges::minmax(update);
  const auto [guess_low, guess_high] = std::ranges::minmax(guess);
  const double negligible = 1e-4 * (guess_high - guess_low);
  if (largest_of(update) < 1e-4 * largest_of(guess)) return 0;
  if (is_level(guess) || !(high - low < negligible && std::abs(low - mean_of(guess)) < negligible))
    return std::nullopt;
  return mean_of(update);
}

}  // namespace

Orbit steady_wave(const Model& model, const std::vector<double>& guess, Viscosity viscosity,
                  const Effort& effort) {
  if (model.discretisation->system() != nullptr) return system_wave(model, guess, effort);
  constexpr int most_iterations = 40;
  constexpr double longest_update = 0.2;  // Over the height. A rough guess needs short steps.
  const Model midpoint = with_midpoint_rule(model);
  const Symmetries symmetries = symmetries_of(*model.equation);
  const bool holds_mass = symmetries.conserves_mass &&
                          (viscosity == Viscosity::dropped || model.equation->damping == 0);
  const bool may_drift = !symmetries.depends_on_x && !is_level(guess);
  const double dx = model.grid.dx();
  Period period{1, model.clock.dt};
  Model brief = midpoint;  // A long step would underrate the speed, and so pick another wave.
  brief.clock.dt /= 16;
  if (may_drift)
    period.drift = measured_speed(brief, guess, viscosity, effort) * dx / brief.clock.dt;

  Orbit found{{1, model.clock.dt}, viscosity, guess};
  std::vector<double>& u = found.u;
  double change = HUGE_VAL;
  double earlier_change = HUGE_VAL;
  for (int iteration = 0; iteration < most_iterations && !has_strayed(u, guess); ++iteration) {
    const kernels::RunCoefficients run = coefficients_over(period, midpoint, u, viscosity);
    const std::optional<PeriodTaken> taken = take_period(period, run, u, effort);
    if (!taken) {
      period.dt /= 2;
      continue;
    }
    StepLineariser lineariser(run, effort.instructions);
    SteadySystem system{taken->gap, {}, {}, rounding_in(lineariser.linearise(taken->steps[0])[0])};
    const double height = std::max(largest_of(guess), largest_of(u));
    const double residual = largest_of(taken->gap) / (height > 0 ? height : 1);
    const bool is_small = residual < std::clamp(10 * system.rounding, 1e-9, 1e-6);
    // A short step changes little in any case, so Newton's own update must have died down too.
    const bool stalls =
        change > earlier_change / 2 && change < (residual < 10 * system.rounding ? 1e-3 : 1e-6);
    if (residual < 1e-15 || change < 1e-10 || stalls) {
      found.residual = residual;
      found.is_found = is_small;
      break;
    }
    found.residual = std::fmin(found.residual, residual);
    if (holds_mass) system.mean_update = mean_of(guess) - mean_of(u);
    if (may_drift) {
      const double nudge = 10 * std::sqrt(system.rounding);
      const Period faster{1, period.dt, 0, period.drift + nudge * dx / period.dt};
      const auto nudged =
          take_period(faster, coefficients_over(faster, midpoint, u, viscosity), u, effort);
      for (std::size_t i = 0; i < u.size() && nudged; ++i)
        system.by_drift.push_back((nudged->gap[i] - taken->gap[i]) / nudge);
    }
    const std::vector<double> update =
        smallest_update(system, model.grid, lineariser, taken->steps[0], effort);
    if (const auto level = iteration == 0 ? level_reached(guess, update) : std::nullopt) {
      found = steady_wave(model, std::vector<double>(u.size(), *level), viscosity, effort);
      found.distance = distance_between(found.u, guess);
      return found;
    }
    const double size = largest_of(std::span(update).first(u.size()));
    earlier_change = std::exchange(change, height > 0 ? size / height : 1);
    const double share = largest_of(guess) > 0 ? std::min(1.0, longest_update / change) : 1;
    for (std::size_t i = 0; i < u.size(); ++i) u[i] += share * update[i];
    period.drift += share * update.back() * dx / period.dt;
  }
  // Rounding must not pass for a wave, which would have a place and so a neutral mode.
  const auto [low, high] = std::ranges::minmax(u);
  if (!symmetries.depends_on_x && (is_level(guess) || high - low < 1e-7 * largest_of(guess)))
    std::ranges::fill(u, high == low ? low : mean_of(u));
  found.distance = distance_between(u, guess);
  if (!is_level(u) && std::abs(period.drift) * period.dt > 1e-11 * dx)
    found.period.drift = period.drift;
  found.steps = {step_at_rest(u, model.clock.dt)};
  return found;
}

Model with_midpoint_rule(Model model) {
  model.rule = &rule_named("midpoint");
  return model;
}

TakenStep step_at_rest(const std::vector<double>& u, double dt) {
  TakenStep step{u, {}, dt};
  for (kernels::StageValue& stage : step.stages) stage.v = u;
  return step;
}

}  // namespace compacton
