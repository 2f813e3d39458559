#include "host/stability/critical_value.hpp"

#include <algorithm>
#include <cmath>

#include "compacton/error.hpp"
#include "host/cases/reruns.hpp"
#include "host/stability/multipliers.hpp"
#include "host/stability/steady_wave.hpp"

namespace compacton {
namespace {

/// Of a small wave with k dx = theta, over one period.
double decay_of(const Orbit& orbit, const Model& model, double theta) {
  const kernels::GridEquation grid =
      coefficients_over(orbit.period, model, orbit.u, Viscosity::kept).equation;
  const auto symbol = [theta](const Stencil& weights, double sum) {
    return sum + 2 * weights[3] * (std::cos(theta) - 1) +
           2 * weights[4] * (std::cos(2 * theta) - 1);
  };
  return orbit.period.time() * symbol(grid.even, grid.damping) / symbol(grid.mass, 1);
}

/// What a unit of the key adds to that. For a system it is only roughly so.
double decay_by(const std::string& key, const Orbit& orbit, const auto& model_at, double theta) {
  const Model with = model_at(1);
  if (!orbit.discretisation)
    return decay_of(orbit, with, theta) - decay_of(orbit, model_at(0), theta);
  const int order = key == "mu6" ? 6 : key == "mu" ? 4 : key == "nu" ? 2 : 0;
  return orbit.period.time() * std::pow(theta / with.grid.dx(), order);
}

}  // namespace

/// A multiplier is found only while it stands clear of the unit circle. So the search comes from
/// below, takes the last part by a secant, and then confirms that nothing grows just above.
double critical_value(const Orbit& orbit, const RunSpec& run, const std::string& key,
                      const Effort& effort) {
  constexpr int most_trials = 60;
  // The last mode to grow is often one that viscosity hardly touches, so this looks closer.
  constexpr double least_gap = 2.5e-4;
  const bool follows = orbit.viscosity == Viscosity::kept;
  const auto model_at = [&](double value) {
    return with_values(untied(run), {{key, value}}).model;
  };
  Orbit last_unstable = follows ? orbit : Orbit{orbit.period, orbit.viscosity};
  // None if the wave is lost, or has become another.
  const auto multipliers_at = [&](double value, const Search& search) {
    const Model model = model_at(value);
    if (!follows) return multipliers_of(orbit, model, 1, effort, search);
    Orbit wave = steady_wave(model, last_unstable.u, Viscosity::kept, effort);
    if (!wave.is_found || has_strayed(wave.u, orbit.u)) return Multipliers();
    Multipliers found = multipliers_of(wave, model, 1, effort);
    if (found.growth() >= least_growth) {
      last_unstable = std::move(wave);
    } else if (model.stages().stages > 1 && fastest_stepless_rate(wave, model, effort)) {
      found.modes.clear();
    }
    return found;
  };
  const Multipliers first = multipliers_at(0, {});
  if (first.modes.empty()) return not_applicable;
  if (first.growth() < least_growth) return 0;

  const double theta = std::max(strongest_wave_number(first.modes[0].vector, run.model.grid.points),
                                1.0 / static_cast<double>(orbit.u.size()));
  double growing = 0;
  double growth = first.growth();
  double calm = HUGE_VAL;
  bool is_lost = false;  // At `calm`.
  double root = growth / decay_by(key, orbit, model_at, theta);
  const double unseen = orbit.u.size() > always_dense ? least_gap : 0;
  for (int trial = 0; trial < most_trials && root > 0 && std::isfinite(root); ++trial) {
    const bool is_near =
        root < calm && growing > 0 && (growing > 0.93 * root || growth < 2.5 * unseen);
    if (is_near ? calm < 1.04 * root : growing > 0.98 * calm)
      return is_lost ? not_applicable : std::min(root, calm);
    const double share = std::clamp(1 - 1.5 * unseen / growth, 0.2, 0.75);
    const double value = is_near       ? 1.03 * root
                         : root < calm ? std::lerp(growing, root, share)
                                       : (growing + calm) / 2;
    double found = not_applicable;
    try {
      found = multipliers_at(value, {least_gap, always_dense}).growth();
    } catch (const InputError&) {
      break;  // The search has run to a value that makes another kind of equation.
    }
    if (!(found >= least_growth)) {
      calm = value;
      is_lost = follows && std::isnan(found);
      continue;
    }
    root = found < growth
               ? std::min(value + (value - growing) * found / (growth - found), 4 * value)
               : 2 * value;
    growing = value;
    growth = found;
    // A wave that was only out of reach may be found from here.
    if (is_lost && growing < 0.9 * calm && root > calm) calm = HUGE_VAL;
  }
  return not_applicable;
}

}  // namespace compacton
