#include "host/stability/orbit.hpp"

#include <algorithm>
#include <cmath>

#include "compacton/error.hpp"
#include "host/cases/keys.hpp"
#include "host/cases/reruns.hpp"
#include "host/stability/steady_wave.hpp"
#include "host/stability/symmetric_wave.hpp"
#include "host/stability/symmetries.hpp"
#include "host/stability/system_wave.hpp"

namespace compacton {
namespace {

double largest_gap_between(const std::vector<double>& u, std::vector<double> guess) {
  for (std::size_t i = 0; i < u.size(); ++i) guess[i] -= u[i];
  return largest_of(guess);
}

bool is_the_given_wave(const Orbit& orbit) {
  return orbit.is_found && orbit.distance <= same_wave_distance;
}

Orbit nearer_of(Orbit first, Orbit second) {
  const bool takes_second =
      second.is_found && !(first.is_found && first.distance <= second.distance);
  return takes_second ? std::move(second) : std::move(first);
}

Orbit inviscid_wave(const RunSpec& run, const Period& period, const Effort& effort) {
  Model model = run.model;
  if (symmetries_of(*model.equation).depends_on_x)
    return steady_wave(model, initial_state(run.parts, model), Viscosity::dropped, effort);
  Orbit on_grid = symmetric_wave(model, period, centred(run, period), effort);
  // A smooth wave has the same growth rates in its own frame. One with edges does not.
  if (is_the_given_wave(on_grid) || (model.equation->wave_traits().has_edges && period.cells != 0))
    return on_grid;
  model.clock.dt = period.dt;
  return nearer_of(std::move(on_grid),
                   steady_wave(model, centred(run, {}).u, Viscosity::dropped, effort));
}

/// A faint viscosity changes a wave so slowly that it may pass for steady. It is so only if other
/// terms make up for the viscosity, far better than the residual could hide.
bool balances_viscosity(const Orbit& orbit, const Model& model, const Effort& effort) {
  const Model midpoint = with_midpoint_rule(model);
  const auto taken = take_period(
      orbit.period, coefficients_over(orbit.period, midpoint, orbit.u, Viscosity::dropped), orbit.u,
      effort);
  return !taken ||
         largest_of(taken->gap) > 1e3 * std::max(orbit.residual, 1e-13) * largest_of(orbit.u);
}

/// Without the terms that keys add to take energy. Nothing if it has none, or is refused then.
std::optional<RunSpec> without_viscosity(const RunSpec& run) {
  Parameters zeros;
  for (const char* key : {"mu", "mu6", "nu", "damping"}) {
    const double value = std::get<double>(*value_in_run(run.parameters, key));
    if (value < 0) return std::nullopt;
    if (value > 0) zeros.push_back({key, 0.0});
  }
  try {
    if (!zeros.empty()) return with_values(untied(run), zeros);
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch)
  }
  return std::nullopt;
}

Orbit orbit_of_system(const RunSpec& run, const Effort& effort) {
  const std::vector<double> guess = initial_state(run.parts, run.model);
  Orbit typed = system_wave(run.model, guess, effort);
  const std::optional<RunSpec> lasting = without_viscosity(run);
  if (is_the_given_wave(typed) || !lasting) return typed;
  Orbit inviscid = system_wave(lasting->model, guess, effort);
  inviscid.viscosity = Viscosity::dropped;
  return nearer_of(std::move(typed), std::move(inviscid));
}

}  // namespace

double distance_between(const std::vector<double>& u, const std::vector<double>& guess) {
  const double gap = largest_gap_between(u, guess);
  const double size = largest_of(guess);
  const auto [low, high] = std::ranges::minmax(guess);
  if (size == 0) return gap > 0 ? 1 : 0;
  return gap / (high - low > 1e-3 * size ? std::min(high - low, size) : size);
}

bool has_strayed(const std::vector<double>& u, const std::vector<double>& guess) {
  const double size = largest_of(guess);
  return !(largest_gap_between(u, guess) < (size > 0 ? size / 2 : HUGE_VAL));
}

Orbit find_orbit(const RunSpec& run, const Period& period, const Effort& effort) {
  if (run.model.discretisation->system() != nullptr) return orbit_of_system(run, effort);
  const Equation& equation = *run.model.equation;
  const bool may_drop = lasts_without_viscosity(equation);
  if (may_drop && equation.is_conservative()) return inviscid_wave(run, period, effort);
  Orbit typed =
      steady_wave(run.model, initial_state(run.parts, run.model), Viscosity::kept, effort);
  if (!may_drop) return typed;
  typed.is_found =
      typed.is_found && (is_level(typed.u) || balances_viscosity(typed, run.model, effort));
  if (is_the_given_wave(typed)) return typed;
  Orbit inviscid = inviscid_wave(run, period, effort);
  return typed.is_found ? nearer_of(std::move(typed), std::move(inviscid)) : inviscid;
}

}  // namespace compacton
