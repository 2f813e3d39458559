#include "host/results/cures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compacton/error.hpp"
#include "host/cases/keys.hpp"
#include "host/cases/reruns.hpp"
#include "host/cases/resolve_run.hpp"
#include "host/diagnostics/grade.hpp"
#include "host/input/number.hpp"
#include "host/model/run_coefficients.hpp"
#include "host/problem/shocks.hpp"

namespace compacton {
namespace {

constexpr double aimed_error = marginal_error / 4;
constexpr double most_point_steps = 1e11;  // About a quarter of an hour.

/// What a run shows of its trouble.
struct Symptoms {
  double from_dx = 0, from_dt = 0;
  double noise = 0;
  double speed = 0;          ///< The fastest at which the field carries long waves over the grid.
  double steepening = 0;     ///< By how much that speed differs across the field.
  double smooth_growth = 1;  ///< Of max |u|, while there was no noise.
  double level = 0;
  bool is_rough = false;  ///< It crashed, or gained noise or energy.

  Symptoms(const RunFacts& run, const Model& model, const NumberTable& series) {
    const auto size_in = [&](std::size_t row) {
      return std::max(series.at(row, "u_max"), -series.at(row, "u_min"));
    };
    std::size_t calm = 0;  // The last row before noise or a crash could have raised the extremes.
    for (std::size_t row = 0; row < series.rows(); ++row) {
      const double share = series.at(row, "short_wave_share");
      noise = std::max(noise, share);
      if (share < 1e-4 || model.grid.is_lattice)
        smooth_growth =
            std::max(smooth_growth, size_in(calm = row) /
                                        std::max(size_in(0), model.equation->forced_amplitude()));
      if (std::isnan(series.at(row, "estimate_dx"))) continue;
      from_dx = series.at(row, "estimate_dx");
      from_dt = series.at(row, "estimate_dt");
    }
    if (std::isfinite(run.verification.error_dx + run.verification.error_dt)) {
      from_dx = std::fmax(run.verification.error_dx, run.of_small_wave.from_dx);
      from_dt = std::fmax(run.verification.error_dt, run.of_small_wave.from_dt);
    }
    const auto speed_at = [&](const char* extreme) {
      constexpr double long_wave = 1e-6;
      const double dx = model.grid.dx();
      return model.frequency(series.at(calm, extreme), long_wave) * dx / long_wave;
    };
    speed = std::max(std::abs(speed_at("u_min")), std::abs(speed_at("u_max")));
    steepening = std::max({std::abs(speed_at("u_min") + model.equation->c0),
                           std::abs(speed_at("u_max") + model.equation->c0)});
    level = size_in(calm);
    is_rough = run.grade.reason != "dx" && run.grade.reason != "dt";
  }
};

/// The factor that should bring an error of this order well within the grade's limit.
double refinement(double error, double order, double most) {
  return error > 2 * aimed_error ? std::clamp(std::pow(error / aimed_error, 1 / order), 1.5, most)
                                 : 1;
}

/// With its initial state. Nothing if that came from a file, which may be gone.
std::optional<RunSpec> remade(const Parameters& parameters) {
  if (std::ranges::any_of(parameters, [](const Parameter& one) {
        return split_part_key(one.key) && one.key.ends_with(".path");
      }))
    return std::nullopt;
  try {
    return resolve_run(parameters, {}, [](std::string_view) { return "a stored run"; });
  } catch (const InputError&) {
    return std::nullopt;
  }
}

class Prescription {
 public:
  Prescription(const RunFacts& run, const NumberTable& series, const Tried& tried)
      : run_(&run),
        tried_(&tried),
        model_(model_of(run.parameters)),
        traits_(model_.equation->wave_traits()),
        seen_(run, model_, series) {
    if (model_.equation->system || is_explicit()) whole_ = remade(run.parameters);
    if (!whole_ || !model_.equation->system) return;
    const std::vector<double> u = initial_state(whole_->parts, whole_->model);
    if (const std::optional<double> speed =
            steepening_speed(*model_.equation->system, model_.grid, u)) {
      traits_.disperses = false;
      seen_.steepening = *speed;
    }
  }

  Cure cure() {
    // Without viscosity, chaos may be that of the noise at a compacton's edge.
    if (run_->grade.reason == chaos_reason &&
        !(traits_.has_edges && model_.equation->is_inviscid()))
      return {{}, "it is chaotic. Shorten t_end, or take statistics over many runs."};
    if (run_->grade.reason == ill_posed_reason)
      return {{},
              "the equation has become ill-posed: on the last state, the shortest waves grow "
              "without bound. Shorten t_end, or add a viscosity of higher order."};
    if (run_->grade.reason == exact_reason)
      return {{}, "it differs from `exact` by far more than its errors. Check that formula."};
    if (traits_.is_supercritical && seen_.smooth_growth > 1.4 &&
        (seen_.is_rough || seen_.noise > 1e-4))
      return {{}, "its waves blow up, as this equation's can."};
    if (run_->verdict.cause == Cause::amplitude &&
        seen_.smooth_growth > 0.8 * model_.blowup_factor) {
      move("blowup_factor", model_.blowup_factor, 20);
      return cure_;
    }
    if (stumbles_on_steep_term()) return takes_explicit_rule() ? cure_ : with_smoothing();
    if (run_->cured_by == "dt" || run_->cured_by == "either") {
      shorter_ = 2;
    } else if (run_->cured_by == "dx") {
      finer_ = 2;
    } else if (may_have_outgrown_its_step()) {
      shorter_ = 3;
    } else if (model_.grid.is_lattice) {
      return on_lattice();
    } else {
      diagnose();
    }
    return with_grid_and_step();
  }

 private:
  bool is_explicit() const { return model_.rule->table.is_explicit() && !is_spectral(); }
  bool is_spectral() const { return model_.discretisation->is_spectral(); }

  /// An explicit rule's limit was checked only on the initial state.
  bool may_have_outgrown_its_step() const {
    return is_explicit() && !run_->verdict.completed() && run_->cured_by.empty() && whole_ &&
           share_of_stable_step(*whole_) > 0.1;
  }

  /// Of the run with the overrides so far, and these. Nothing if it is not known, or is refused.
  std::optional<double> share_of_limit_with(Parameters changes) const {
    changes.insert(changes.end(), cure_.overrides.begin(), cure_.overrides.end());
    try {
      if (whole_) return share_of_stable_step(with_values(*whole_, changes));
    } catch (const InputError&) {  // NOLINT(bugprone-empty-catch)
    }
    return std::nullopt;
  }

  /// It needs no slope, and leaves the equation as it is. But a stiff one would take too many
  /// steps.
  bool takes_explicit_rule() {
    if (is_explicit() || model_.clock.is_adaptive()) return false;
    const double share = share_of_limit_with({{"rule", "rk4"}}).value_or(0);
    if (share == 0 || share > 8 || !choose("rule", "rk4")) return false;
    if (share > 0.5) move("dt", model_.clock.dt, 0.5 / share);
    return true;
  }

  /// A finer grid, or more viscosity, shortens the longest step of an explicit rule.
  void keep_stable() {
    if (!is_explicit() || find_value(cure_.overrides, "rule") != nullptr) return;
    const std::optional<double> share = share_of_limit_with({});
    if (!share) {
      if (finer_ > 1 || !cure_.remark.empty()) cure_.overrides.push_back({"rule", "esdirk4"});
      return;
    }
    const double before = share_of_stable_step(*whole_);
    const double allowed = std::clamp(seen_.is_rough ? before / 2 : before, 0.25, 0.9);
    if (*share <= allowed) return;
    const Value* advised = find_value(cure_.overrides, "dt");
    const double dt = advised != nullptr ? std::get<double>(*advised) : model_.clock.dt;
    std::erase_if(cure_.overrides, [](const Parameter& one) { return one.key == "dt"; });
    move("dt", dt, allowed / *share);
    shorter_ = model_.clock.dt / dt * *share / allowed;
  }

  /// Whether the equation can take a viscosity as a key.
  bool accepts(const char* key) const {
    return !whole_ || share_of_limit_with({{key, 1.0}}).has_value();
  }

  bool stumbles_on_steep_term() const {
    return model_.equation->roughness() == Roughness::steep &&
           (run_->verdict.cause == Cause::newton || run_->verdict.cause == Cause::step_size);
  }

  /// A rounded term is still steep, and only short steps take Newton's method through it.
  Cure with_smoothing() {
    const double width = std::get<double>(*value_in_run(run_->parameters, "smoothing"));
    alter_equation("smoothing", std::max(10 * width, 1e-4 * (seen_.level > 0 ? seen_.level : 1)));
    if (!model_.rule->adaptive_table) cure_.overrides.push_back({"rule", "esdirk4"});
    if (!model_.clock.is_adaptive()) cure_.overrides.push_back({"dt_tolerance", 1e-6});
    return cure_;
  }

  /// Its sites are the problem itself, so only the steps can be at fault.
  Cure on_lattice() {
    if (run_->verdict.cause == Cause::step_size)
      return {{}, "its steps shrink without end, so the equation may become singular there."};
    if (!run_->verdict.completed() && run_->cured_by == "neither" && seen_.smooth_growth > 3)
      return {{},
              "it grows in the same way under shorter steps, so the lattice itself may blow up."};
    shorter_ = run_->verdict.completed()
                   ? std::max(2.0, refinement(seen_.from_dt, model_.rule->order, 16))
                   : 4;
    if (run_->verdict.completed() && model_.rule->order < 4 && shorter_ > 4 &&
        choose("rule", "esdirk4"))
      shorter_ = std::sqrt(shorter_);
    return with_grid_and_step();
  }

  void diagnose() {
    const Equation& equation = *model_.equation;
    const bool is_sharp = seen_.noise > 1e-6;  // Errors at a shock fall only as dx does.
    const bool is_second_order = traits_.has_edges || equation.mu > 0 || stencils() == nullptr ||
                                 stencils()->derivative[0][4] == 0;
    finer_ = refinement(seen_.from_dx,
                        traits_.has_edges && is_sharp ? 1
                        : is_second_order             ? 2
                                                      : 4,
                        4);
    shorter_ = refinement(seen_.from_dt, model_.rule->order, 16);
    if (is_spectral()) finer_ = std::min(finer_, 2.0);
    if (finer_ > 1 && !seen_.is_rough && !is_sharp && takes_fourier()) {
      finer_ = 1;
      return;
    }
    if (fourth_derivative_rules() && finer_ > 1 && choose("scheme", "442"))
      finer_ = std::sqrt(finer_);
    const auto& diagonal = model_.rule->table.diagonal;
    const bool steps_backwards = *std::min_element(diagonal.begin(), diagonal.end()) < 0;
    if (steps_backwards && !equation.is_inviscid()) choose("rule", "esdirk4");
    if (model_.rule->order < 4 && shorter_ > 4 && choose("rule", "esdirk4"))
      shorter_ = std::sqrt(shorter_);

    if (seen_.is_rough) shorter_ = std::max(shorter_, std::min(excess_of_step(), 16.0));
    if (traits_.has_edges && (seen_.is_rough || (is_sharp && finer_ == 4)) &&
        accepts(hyperviscosity()))
      return calm_edges();
    if (!traits_.disperses && equation.nu >= 0 && is_sharp && seen_.steepening > 0 && accepts("nu"))
      return resolve_shock();
    if (!seen_.is_rough) return;
    // Newton's method gave up on a smooth field, and a finer grid would only make its task harder.
    if (run_->verdict.cause == Cause::newton && !is_sharp && finer_ == 1) {
      shorter_ = std::max(shorter_, 4.0);
      return;
    }
    finer_ = std::max(finer_, 2.0);
    shorter_ = std::max(shorter_, 2.0);
  }

  bool takes_fourier() {
    const std::optional<RunSpec> whole = whole_ ? whole_ : remade(run_->parameters);
    return whole && would_gain_from_fourier(*whole) && choose("scheme", "fourier");
  }

  const Stencils* stencils() const { return model_.discretisation->stencils(); }

  /// A text may have such a term of its own, beside the key.
  double number_of(const char* key) const {
    return std::get<double>(*value_in_run(run_->parameters, key));
  }

  /// How far the step is beyond what Newton's method takes with ease.
  double excess_of_step() const {
    if (model_.clock.is_adaptive()) return 1;
    const bool strains =
        run_->newton_iterations > 6 * model_.rule->table.stages * (run_->steps + 5);
    const double cells = seen_.speed * model_.clock.dt / model_.grid.dx();
    return std::max(strains ? 4.0 : 1.0, cells > 1 ? 2 * cells : 1);
  }

  /// It must be of higher order than the dispersion, or it would not rule the shortest waves.
  const char* hyperviscosity() const {
    const System* system = model_.equation->system.get();
    return system != nullptr && system->order() > 4 ? "mu6" : "mu";
  }

  /// Where u falls to zero the dispersion vanishes, and under an even power it then changes sign.
  void calm_edges() {
    const bool dips = run_->last_row.last("u_min") < 0;
    if (traits_.reverses_dispersion && dips && !run_->verdict.completed() &&
        choose("flux", "odd")) {
      cure_.remark = "The odd flux alters the equation where u < 0.";
      return;
    }
    const double mu = number_of(hyperviscosity());
    const double dx = model_.grid.dx() / finer_;
    const double enough = std::max(0.1 * dx * dx, 1e-4);
    alter_equation(hyperviscosity(), std::max(4 * mu, enough));
    if (mu > 0 && !model_.rule->damps_noise) choose("rule", "tr-bdf2");
    if (mu < enough) return;
    finer_ = std::max(finer_, 2.0);
    shorter_ = std::max(shorter_, 2.0);
  }

  /// Without dispersion only viscosity gives a shock its width, and a few points must span that.
  void resolve_shock() {
    const double nu = std::max(number_of("nu"), model_.equation->nu);
    const double wanted = seen_.steepening * model_.grid.dx();
    finer_ = 4 * nu < wanted ? 2 : std::clamp(wanted / nu, 2.0, 4.0);
    shorter_ = std::max(shorter_, finer_);
    if (4 * nu < wanted) alter_equation("nu", std::max(2 * nu, wanted / finer_));
  }

  /// Compares the schemes' errors in the rate of a wave that mu just begins to damp.
  bool fourth_derivative_rules() const {
    const Equation& equation = *model_.equation;
    if (equation.mu == 0 || traits_.has_edges || stencils() == nullptr) return false;
    const double k = std::max(std::sqrt(std::max(0.0, -equation.nu) / equation.mu),
                              std::cbrt(seen_.steepening / equation.mu));
    const double dx = std::min(model_.grid.dx(), 1 / k);
    const auto error_of = [&](const Stencils& stencils) {
      const double exact =
          frequency_of(equation, symbols_at(stencils, k * dx / 64), dx / 64, seen_.level);
      return std::abs(frequency_of(equation, symbols_at(stencils, k * dx), dx, seen_.level) -
                      exact) +
             equation.mu *
                 std::abs(symbols_at(stencils, k * dx)[3] / std::pow(dx, 4) - std::pow(k, 4));
    };
    const auto sharp = std::find_if(named_schemes().begin(), named_schemes().end(),
                                    [](const NamedScheme& one) { return one.name == "442"; });
    return 3 * error_of(sharp->stencils) < error_of(*stencils());
  }

  Cure with_grid_and_step() {
    const Clock& clock = model_.clock;
    // The Fourier scheme takes terms that vary explicitly, so dt / dx itself may have been too
    // large.
    if (is_spectral() && !clock.is_adaptive() && !run_->verdict.completed() &&
        run_->cured_by.empty())
      shorter_ = std::max(shorter_, 2 * std::ceil(finer_));
    if (run_->verdict.cause == Cause::step_size) shorter_ = 1;
    if (cure_.overrides.empty() && finer_ == 1 && shorter_ == 1)
      (run_->grade.reason == "dt" ? shorter_ : finer_) = 2;
    const auto points = static_cast<double>(model_.grid.points);
    const auto is_too_long = [&] {
      return finer_ * points * shorter_ * model_.expected_steps() > most_point_steps;
    };
    Cure none{{}, "what it needs would take too long to compute."};
    if (is_too_long()) return none;
    if (finer_ > 1) {
      const double cells = std::ceil(finer_) * static_cast<double>(model_.grid.cells());
      move("points", points, points_with(cells, model_.grid) / points);
    }
    if (shorter_ > 1 && !clock.is_adaptive()) move("dt", clock.dt, 1 / shorter_);
    if (shorter_ > 1 && clock.is_adaptive())
      move("dt_tolerance", clock.tolerance,
           std::max(1e-3, std::pow(shorter_, -model_.stages().estimate.order)));
    const Cure unchecked = cure_;
    keep_stable();
    if (!is_too_long()) return cure_;
    cure_ = unchecked;
    return choose("rule", "esdirk4") ? cure_ : none;
  }

  void alter_equation(const char* key, double value) {
    move(key, round_to_digits(value, 1) / 2, 2);
    cure_.remark = fmt::format(
        "More {0} alters the equation, and `converge --limit {0}` takes it back to zero.", key);
  }

  /// Steps on past values that have failed. Beside one that has done well, it takes one a little
  /// further.
  void move(const char* key, double from, double factor) {
    const auto rounded = [is_count = std::string_view(key) == "points"](double value) {
      return is_count ? std::round(value) : round_to_digits(value, 2);
    };
    double value = rounded(from * factor);
    while (const std::optional<bool> was_good = (*tried_)({key, value}))
      value = rounded(value * std::pow(*was_good ? 1.25 : 2, factor > 1 ? 1 : -1));
    cure_.overrides.push_back({key, value});
  }

  bool choose(const char* key, const char* name) {
    if (is_spectral() && std::string_view(key) == "rule") return false;
    if (find_value(cure_.overrides, key) != nullptr || (*tried_)({key, name})) return false;
    cure_.overrides.push_back({key, name});
    return true;
  }

  const RunFacts* run_;
  const Tried* tried_;
  Model model_;
  WaveTraits traits_;
  Symptoms seen_;
  std::optional<RunSpec> whole_;    ///< Only of a system, or under an explicit rule.
  double finer_ = 1, shorter_ = 1;  ///< What dx and dt are to be divided by.
  Cure cure_;
};

}  // namespace

Cure cure_for(const RunFacts& run, const NumberTable& series, const Tried& tried) {
  return Prescription(run, series, tried).cure();
}

}  // namespace compacton
