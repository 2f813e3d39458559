#include "host/stability/multipliers.hpp"

#include <algorithm>
#include <cmath>

#include "host/cases/reruns.hpp"

namespace compacton {
namespace {

constexpr std::size_t always_dense = 256;  // So few points take a fifth of a second.
constexpr std::size_t dense_at_need = 1000;
// Near the critical value the last mode to grow is often one that viscosity hardly touches. So that
// search looks closer to the unit circle.
constexpr double usual_gap = 1e-3, critical_gap = 2.5e-4;
constexpr double least_growth = 1e-7;  // In a period. Less may be rounding.

class PeriodMap {
 public:
  PeriodMap(const Orbit& orbit, const Model& model, const Effort& effort)
      : orbit_(&orbit), effort_(&effort), run_(coefficients_over(orbit.period, model, orbit.u)) {
    StepLineariser lineariser(run_, effort.instructions);
    for (const TakenStep& step : orbit.steps)
      steps_.emplace_back(effort.solver).take_over(lineariser, step);
  }
  PeriodMap(const PeriodMap&) = delete;
  PeriodMap& operator=(const PeriodMap&) = delete;

  std::vector<Eigenpair> leading(std::size_t count, double least_gap, std::size_t most_dense) {
    const std::size_t size = orbit_->u.size();
    const LinearMap map = [this](std::span<double> disturbance) {
      effort_->end_if_stopped();
      for (TangentStep& step : steps_) step.advance(disturbance);
      shift_back(orbit_->period, disturbance);
    };
    const IsWanted counts = [this](const Eigenpair& pair) { return !is_neutral(pair); };
    std::vector<Eigenpair> pairs;
    if (size > always_dense) pairs = leading_eigenpairs(map, size, count, counts, least_gap);
    return pairs.empty() && size <= most_dense ? dense_eigenpairs(map, size, count, counts) : pairs;
  }

 private:
  /// Translation and a change of speed share the eigenvalue 1 and the eigenvector u_x. The grid and
  /// viscosity split that by the root of their own size.
  bool is_neutral(const Eigenpair& pair) const {
    const std::vector<double>& u = orbit_->u;
    std::complex<double> along = 0;
    double norm = 0;
    for (std::size_t i = 0; i < u.size(); ++i) {
      const double slope = u[(i + 1) % u.size()] - u[(i + u.size() - 1) % u.size()];
      along += slope * pair.vector[i];
      norm += slope * slope;
    }
    return std::abs(pair.value - 1.0) < 1e-9 || std::norm(along) > 0.99 * norm;
  }

  const Orbit* orbit_;
  const Effort* effort_;
  kernels::RunCoefficients run_;
  std::vector<TangentStep> steps_;
};

/// Of a small wave with k dx = theta, over one period.
double decay_of(const Orbit& orbit, const Model& model, double theta) {
  const kernels::GridEquation grid = coefficients_over(orbit.period, model, orbit.u).equation;
  const auto symbol = [theta](const Stencil& weights, double sum) {
    return sum + 2 * weights[3] * (std::cos(theta) - 1) +
           2 * weights[4] * (std::cos(2 * theta) - 1);
  };
  return orbit.period.time() * symbol(grid.even, grid.damping) / symbol(grid.mass, 1);
}

}  // namespace

std::vector<Eigenpair> multipliers_of(const Orbit& orbit, const Model& model, std::size_t count,
                                      const Effort& effort) {
  return PeriodMap(orbit, model, effort).leading(count, usual_gap, dense_at_need);
}

/// A multiplier is found only while it stands clear of the unit circle. So the search comes from
/// below, takes the last part by a secant, and then confirms that nothing grows just above.
double critical_value(const Orbit& orbit, const RunSpec& run, const std::string& key,
                      const Effort& effort) {
  constexpr int most_trials = 60;
  const auto model_at = [&](double value) {
    return with_values(untied(run), {{key, value}}).model;
  };
  const auto growth_of = [](const std::vector<Eigenpair>& pairs) {
    return pairs.empty() ? 0 : std::log(std::abs(pairs[0].value));
  };
  const Model undamped = model_at(0);
  const std::vector<Eigenpair> first = multipliers_of(orbit, undamped, 1, effort);
  if (first.empty()) return not_applicable;
  if (growth_of(first) < least_growth) return 0;

  const double theta =
      std::max(strongest_wave_number(first[0].vector), 1.0 / static_cast<double>(orbit.u.size()));
  double growing = 0;
  double growth = growth_of(first);
  double calm = HUGE_VAL;
  double root = growth / (decay_of(orbit, model_at(1), theta) - decay_of(orbit, undamped, theta));
  const double unseen = orbit.u.size() > always_dense ? critical_gap : 0;
  for (int trial = 0; trial < most_trials && root > 0 && std::isfinite(root); ++trial) {
    const bool is_near =
        root < calm && growing > 0 && (growing > 0.93 * root || growth < 2.5 * unseen);
    if (is_near ? calm < 1.04 * root : growing > 0.98 * calm) return std::min(root, calm);
    const double share = std::clamp(1 - 1.5 * unseen / growth, 0.2, 0.75);
    const double value = is_near       ? 1.03 * root
                         : root < calm ? std::lerp(growing, root, share)
                                       : (growing + calm) / 2;
    const Model model = model_at(value);
    const double found =
        growth_of(PeriodMap(orbit, model, effort).leading(1, critical_gap, always_dense));
    if (found < least_growth) {
      calm = value;
      continue;
    }
    root = found < growth
               ? std::min(value + (value - growing) * found / (growth - found), 4 * value)
               : 2 * value;
    growing = value;
    growth = found;
  }
  return not_applicable;
}

}  // namespace compacton
