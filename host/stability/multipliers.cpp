#include "host/stability/multipliers.hpp"

#include <algorithm>
#include <cmath>

#include "host/stability/steady_wave.hpp"
#include "host/stability/symmetries.hpp"
#include "host/stability/system_tangent.hpp"

namespace compacton {
namespace {

class PeriodMap {
 public:
  PeriodMap(const Orbit& orbit, const Model& model, const Effort& effort)
      : period_(orbit.period), effort_(&effort) {
    if (orbit.discretisation) {
      auto rows = std::make_shared<const Linearisation>(
          linearised_in(orbit.frame, *model.discretisation, {model.grid, orbit.u}));
      of_system_.emplace(
          model.stages(), [&](auto /*u*/, auto /*rates*/, double /*t*/) { return rows; },
          orbit.steps[0]);
      return;
    }
    run_ = coefficients_over(period_, model, orbit.u, Viscosity::kept);
    StepLineariser lineariser(run_, effort.instructions);
    for (const TakenStep& step : orbit.steps)
      steps_.emplace_back(effort.solver).take_over(lineariser, step);
  }
  PeriodMap(const PeriodMap&) = delete;
  PeriodMap& operator=(const PeriodMap&) = delete;

  void operator()(std::span<double> disturbance) {
    effort_->end_if_stopped();
    if (of_system_) of_system_->advance(disturbance);
    for (TangentStep& step : steps_) step.advance(disturbance);
    shift_back(period_, disturbance);
  }

 private:
  Period period_;
  const Effort* effort_;
  kernels::RunCoefficients run_;
  std::vector<TangentStep> steps_;
  std::optional<SystemTangent> of_system_;
};

/// The symmetries say how many multipliers are 1. A mode's shape cannot tell which, since near a
/// threshold the growing mode is almost u_x.
class NeutralModes {
 public:
  NeutralModes(const Orbit& orbit, const Model& model)
      : count_(orbit.neutral), is_disturbed_(orbit.viscosity == Viscosity::dropped) {
    if (orbit.discretisation) return;
    const Equation& equation = *model.equation;
    const Symmetries symmetries = symmetries_of(equation);
    const bool is_inviscid = orbit.viscosity == Viscosity::dropped;
    const bool is_undamped = is_inviscid || equation.damping == 0;
    const bool has_family = symmetries.is_reversible && (is_inviscid || equation.is_conservative());
    const bool moves = !symmetries.depends_on_x && !is_level(orbit.u);
    for (const bool is_free :
         {moves, moves && has_family,  // Its place, and its speed.
          has_family || (symmetries.conserves_mass && is_undamped),
          symmetries.is_odd && is_undamped && equation.is_inviscid() && orbit.period.cells == 0 &&
              orbit.u.size() % 2 == 0})  // Its level, and a sawtooth.
      count_ += is_free ? 1 : 0;
    is_disturbed_ = is_inviscid && !equation.is_conservative();
    if (is_disturbed_) centre_ = std::exp(-equation.damping * orbit.period.time());
  }

  std::size_t count() const { return count_; }
  /// Where they lie. Damping of the disturbance alone moves all multipliers alike.
  double centre() const { return centre_; }

  /// Takes out those nearest to the centre, as far as they stand apart from the rest. The others
  /// are true multipliers of the grid's wave, and one of them may be real growth.
  Multipliers taken_from(std::vector<Eigenpair> pairs) const {
    const auto distance = [this](const Eigenpair& pair) {
      return std::abs(std::log(pair.value / centre_));
    };
    std::vector<double> distances(pairs.size());
    std::ranges::transform(pairs, distances.begin(), distance);
    std::ranges::sort(distances);
    const auto stand_apart = [&](std::size_t count) {
      // Viscosity on the disturbance alone spreads them by as much as it damps the wave.
      const double share = is_disturbed_ && count == count_ ? 0.3 : 0.01;
      return distances[count - 1] <= least_growth ||
             (count < pairs.size() && distances[count - 1] <= share * distances[count]);
    };
    Multipliers found{{}, std::min(count_, pairs.size())};
    while (found.neutral > 0 && !stand_apart(found.neutral)) --found.neutral;
    for (std::size_t taken = 0; taken < found.neutral; ++taken) {
      const auto nearest = std::ranges::min_element(pairs, {}, distance);
      found.neutral_growth = std::fmax(found.neutral_growth, std::log(std::abs(nearest->value)));
      pairs.erase(nearest);
    }
    if (found.neutral < std::min(count_, distances.size())) {
      const double farthest = distances[std::min(count_, distances.size()) - 1];
      const auto is_as_near = [&](const Eigenpair& pair) { return distance(pair) <= farthest; };
      found.suspect = std::ranges::find_if(pairs, is_as_near) - pairs.begin();
    }
    found.modes = std::move(pairs);
    return found;
  }

 private:
  std::size_t count_;
  double centre_ = 1;
  bool is_disturbed_;
};

/// Arnoldi's method may pass over a multiplier in a crowd. So modes that do not clearly grow count
/// only once it has met every neutral one on its way, and has gone beyond them.
Multipliers trusted_among(std::vector<Eigenpair> pairs, const NeutralModes& neutral,
                          double least_gap) {
  const auto excess = [&](const Eigenpair& pair) {
    return std::abs(pair.value) / neutral.centre() - 1;
  };
  if (pairs.size() > neutral.count() + 1 && excess(pairs.back()) < -least_growth) {
    if (Multipliers found = neutral.taken_from(pairs); !found.suspect) return found;
  }
  std::erase_if(pairs, [&](const Eigenpair& pair) { return excess(pair) < least_gap / 10; });
  return {std::move(pairs)};
}

Orbit at_rest(Orbit orbit) {
  orbit.steps = {step_at_rest(orbit.u, orbit.period.dt)};
  return orbit;
}

}  // namespace

double Multipliers::growth() const {
  return modes.empty() ? not_applicable : std::log(std::abs(modes[0].value));
}

Multipliers multipliers_of(const Orbit& orbit, const Model& model, std::size_t count,
                           const Effort& effort, const Search& search) {
  const std::size_t size = orbit.u.size();
  const NeutralModes neutral(orbit, model);
  PeriodMap plain(orbit, model, effort);
  std::vector<double> weights(search.tilt != 0 ? size : 0);
  for (std::int64_t i = 0; i < std::ssize(weights); ++i)
    weights[i] = std::exp(search.tilt * (model.grid.x(i % model.grid.points) - model.grid.origin) /
                          model.grid.length);
  const auto map = [&](std::span<double> disturbance) {
    for (std::size_t i = 0; i < weights.size(); ++i) disturbance[i] /= weights[i];
    plain(disturbance);
    for (std::size_t i = 0; i < weights.size(); ++i) disturbance[i] *= weights[i];
  };
  Multipliers found;
  if (size > always_dense) {
    find_leading_eigenpairs(std::ref(map), size, count + neutral.count() + 6, search.least_gap,
                            [&](std::vector<Eigenpair> pairs) {
                              found = trusted_among(std::move(pairs), neutral, search.least_gap);
                              return found.modes.size() >= count;
                            });
  }
  // The dense matrix takes seconds, which only the leading mode is worth on the longer rings.
  const std::size_t most_dense = search.most_dense / (found.modes.empty() ? 1 : 2);
  if (found.modes.size() < count && size <= std::max(always_dense, most_dense)) {
    if (std::vector<Eigenpair> all = dense_eigenpairs(std::ref(map), size); !all.empty())
      found = neutral.taken_from(std::move(all));
  }
  found.modes.resize(std::min(count, found.modes.size()));
  if (found.suspect >= count) found.suspect.reset();
  return found;
}

bool is_moved_by_rounding(const Multipliers& found, const Orbit& orbit, const Model& model,
                          const Effort& effort) {
  if (!model.grid.has_ends || found.modes.empty()) return false;
  const double tilted = multipliers_of(orbit, model, 1, effort, {.tilt = 5}).growth();
  return std::abs(tilted - found.growth()) > 1e-3 * std::abs(found.growth()) + 100 * least_growth;
}

/// Every rule has the equation's own modes, and the midpoint rule multiplies the one of eigenvalue
/// s by (2 + s dt) / (2 - s dt).
std::vector<double> rates_without_steps(const Orbit& orbit, const Model& model,
                                        const std::vector<Eigenpair>& modes, const Effort& effort) {
  const Model midpoint = with_midpoint_rule(model);
  PeriodMap map(at_rest(orbit), midpoint, effort);
  std::vector<double> rates;
  for (const Eigenpair& mode : modes) {
    const std::complex<double> factor = rayleigh_quotient(std::ref(map), mode.vector);
    const double excess = std::norm(factor) - 1;
    rates.push_back(
        std::abs(excess) < 1e-11 ? 0 : 2 * excess / (orbit.period.dt * std::norm(factor + 1.0)));
  }
  return rates;
}

std::optional<double> fastest_stepless_rate(const Orbit& orbit, const Model& model,
                                            const Effort& effort) {
  const std::size_t size = orbit.u.size();
  Multipliers found =
      multipliers_of(at_rest(orbit), with_midpoint_rule(model), size <= always_dense ? size : 1,
                     effort, {.most_dense = always_dense});
  std::erase_if(found.modes, [](const Eigenpair& mode) {
    return std::log(std::abs(mode.value)) < 100 * least_growth;
  });
  if (found.modes.empty()) return std::nullopt;
  return std::ranges::max(rates_without_steps(orbit, model, found.modes, effort));
}

}  // namespace compacton
