#include "host/studies/converge/judgement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/cases/reruns.hpp"
#include "host/diagnostics/grade.hpp"

namespace compacton {
namespace {

constexpr std::size_t rungs_to_believe = 4;
constexpr std::size_t rungs_to_give_up = 3;  // In a row, from the case's own grid on.
constexpr double scrambled = chaotic_sensitivity * tiny_noise;

bool is_spoiled(const Rung& rung) {
  return rung.reading.record.grade.quality == Quality::spoiled;
}

bool is_noisy(const Rung& rung) {
  const std::string& reason = rung.reading.record.grade.reason;
  return is_spoiled(rung) && reason != "dx" && reason != "dt";
}

bool is_ill_posed(const Rung& rung) {
  return rung.reading.record.grade.reason == ill_posed_reason;
}

bool has_crashed(const Rung& rung) {
  return !rung.reading.record.verdict.completed();
}

class Judge {
 public:
  Judge(const Ladder& ladder, const Quantity& quantity, double wanted_error)
      : model_(&ladder.base().model),
        landing_(&ladder.landing()),
        rungs_(ladder.rungs()),
        quantity_(&quantity),
        no_finer_run_(fmt::format("a finer run would not fit {}", ladder.limit_met())) {
    std::vector<const Reading*> readings;
    for (const Rung& rung : rungs_) readings.push_back(&rung.reading);
    values_ = quantity.values_on(readings);
    while (usable_ < values_.size() && !std::isnan(values_[values_.size() - 1 - usable_]))
      ++usable_;
    while (usable_ > 1 && rungs_[rungs_.size() - usable_].is_blind) --usable_;
    if (usable_ > 0) allowed_ = wanted_error * std::max(1.0, std::abs(values_.back()));
  }

  Judgement judgement() const {
    Judgement found = usable_ == 0 ? without_a_value() : with_values();
    found.values = values_;
    found.needs_finer_grid = model_->discretisation->is_spectral() && is_unresolved();
    if (quantity_->is_a_position() && !std::isnan(found.limit.value)) {
      const double on_ring = FieldView{model_->grid, {}}.onto_ring(found.limit.value);
      for (double& value : found.values) value += on_ring - found.limit.value;
      found.limit.value = on_ring;
    }
    found.rungs_used = std::isnan(found.limit.value) ? 0 : std::min(usable_, rungs_to_believe);
    return found;
  }

 private:
  /// How many of the finest rungs this holds for. Those coarser than the case's own do not count.
  template <class Holds>
  std::size_t streak(Holds holds) const {
    const auto other = std::find_if(rungs_.rbegin(), rungs_.rend(), [&](const Rung& rung) {
      return rung.level < 0 || !holds(rung);
    });
    return other - rungs_.rbegin();
  }

  /// Going by its shortest waves, or by the finer run off the ladder. Two crashes in a row may be
  /// the grid's doing too.
  bool is_unresolved() const {
    if (usable_ == 0)
      return streak(has_crashed) > 1 || (!rungs_.empty() && !has_crashed(rungs_.back()));
    const RunRecord& finest = rungs_.back().reading.record;
    if (finest.last_row.last("estimate_dx") * size() > std::max(0.1 * allowed_, 1e-13 * size()))
      return true;
    if (usable_ < 3 || finest.grid().points != rungs_.end()[-3].reading.record.grid().points)
      return false;
    const double miss = miss_off_ladder(1);
    return miss > 0.2 * allowed_ && miss > 3 * std::abs(values_.back() - values_.end()[-2]);
  }

  Judgement without_a_value() const {
    if (rungs_.empty()) return {Convergence::budget, Need::nothing, "no run finished in time"};
    const std::size_t crashes = streak(has_crashed);
    if (crashes == 0 || quantity_->is_of_the_verdict()) {
      const bool may_appear = rungs_.back().level < (quantity_->is_of_a_peak() ? 2 : 0);
      return {Convergence::diverges, may_appear ? Need::next_rung : Need::nothing,
              quantity_->peak_column() == "shift" && !model_->equation->wave_traits().has_wave_law
                  ? "the finest run has no such value; a shift needs a free peak that started as a "
                    "known wave"
              : quantity_->is_of_a_peak()
                  ? "the finest run has no such value; the peak may be lost, or not free, at t_end"
                  : "the finest run has no such value"};
    }
    const auto failure = [this](std::size_t back) {
      return rungs_[rungs_.size() - 1 - back].reading.record.verdict.t_failure;
    };
    const double start = model_->clock.t_start;
    const bool is_hopeless =
        crashes >= rungs_to_give_up + 2 ||
        (crashes >= rungs_to_give_up && failure(0) - start < 1.5 * (failure(1) - start));
    return {Convergence::unstable, is_hopeless ? Need::nothing : Need::next_rung,
            fmt::format("the finest run crashes at t = {:.4g}", failure(0))};
  }

  /// How far the newest check of this kind moves the value, and by how many rungs it lags.
  std::pair<double, int> change_by(std::optional<Reading> Rung::*check) const {
    for (std::size_t lag = 0; lag < usable_; ++lag) {
      const Rung& rung = rungs_[rungs_.size() - 1 - lag];
      if (!(rung.*check)) continue;
      const std::vector<double> pair = quantity_->values_on({&*(rung.*check), &rung.reading});
      if (!std::isnan(pair[0])) return {pair[0] - pair[1], lag};
    }
    return {0, 0};
  }

  /// What halves from rung to rung, up to a factor.
  double spacing_of(const RunRecord& run) const {
    if (!refines_steps_alone(*model_)) return run.grid().dx();
    const auto number = [&](const char* key) {
      return std::get<double>(*find_value(run.parameters, key));
    };
    return model_->clock.is_adaptive()
               ? std::pow(number("dt_tolerance"), 1.0 / model_->stages().estimate.order)
               : number("dt");
  }

  /// How far the run off the ladder, so many rungs below the finest, is from what the ladder
  /// predicts for it. NaN if it has no value.
  double miss_off_ladder(std::size_t lag) const {
    if (lag + 2 > usable_) return not_applicable;
    const std::size_t index = rungs_.size() - 1 - lag;
    const Rung& rung = rungs_[index];
    if (!rung.off_ladder) return not_applicable;
    const std::vector<double> pair = quantity_->values_on({&*rung.off_ladder, &rung.reading});
    const double ratio = spacing_of(rung.off_ladder->record) / spacing_of(rung.reading.record);
    return std::abs(values_[index] + pair[0] - pair[1] -
                    interpolate(std::span(values_).subspan(index - 1).first<3>(), ratio));
  }

  /// Halved grids share their points, so they can all miss one thing alike, and agree. The runs off
  /// the ladder show that. One of them may hit by chance, so the coarser ones count too, and for
  /// much, unless the ladder shows that errors fall at least as dx^2. There the miss also replaces
  /// a part of the ladder's own margin of safety.
  double error_with_misses(const Limit& limit) const {
    const double miss = miss_off_ladder(1);
    if (std::isnan(miss))
      return std::max(limit.error, std::abs(values_.end()[-2] - values_.end()[-3]));
    if (limit.order > 1.6 && std::isfinite(limit.order))
      return 0.6 * limit.error + 1.3 * std::fmax(miss, miss_off_ladder(2) / 30);
    const double misses =
        std::fmax(miss, std::fmax(miss_off_ladder(2) / 4, miss_off_ladder(3) / 16));
    // If they belie the ladder altogether, they are the only witnesses.
    return std::max(limit.error, (misses > 10 * limit.error ? 2.5 : 1) * misses);
  }

  Bias bias_on(const Rung& rung) const { return quantity_->bias_on(rung.reading); }

  /// The part of the quantity's bias that falls with the grid is in the ladder's own bar. Also
  /// says whether that part is so small that a finer grid would not help.
  std::pair<double, bool> bias_left() const {
    const double finest = bias_on(rungs_.back()).size;
    const double fall = std::fmax(0, bias_on(rungs_.end()[-2]).size - finest);
    // Rungs whose steps are longer than the time between samples have fewer of those.
    if (quantity_->is_a_summary_of(rungs_.back().reading)) return {finest, fall < 0.3 * finest};
    if (bias_on(rungs_.back()).is_erratic) {
      return {finest, std::ranges::all_of(rungs_.last(3), [&](const Rung& rung) {
                return std::abs(bias_on(rung).size - finest) < 0.3 * finest;
              })};
    }
    return {finest - std::min(fall / 3, 0.75 * finest), fall < 0.6 * finest};
  }

  /// An adaptive step that ends at a switch, or at t_end, may be the same under several tolerances.
  /// The ladder cannot show its error, but the tolerance bounds it.
  double error_of_unrefined_steps() const {
    if (!model_->clock.is_adaptive()) return 0;
    const RunRecord& finest = rungs_.back().reading.record;
    const auto steps = static_cast<double>(finest.steps);
    const bool are_refined =
        steps > 1.3 * static_cast<double>(rungs_.end()[-2].reading.record.steps);
    return (are_refined ? static_cast<double>(landing_->switches()) : steps) *
           std::get<double>(*find_value(finest.parameters, "dt_tolerance")) * size();
  }

  double size() const {
    const NumberTable& row = rungs_.back().reading.record.last_row;
    return std::max({std::abs(values_.back()), row.last("u_max"), -row.last("u_min")});
  }

  LadderChecks checks() const {
    const RunRecord& finest = rungs_.back().reading.record;
    const auto [noise, noise_lag] = change_by(&Rung::disturbed);
    const auto [step, step_lag] = change_by(&Rung::with_shorter_steps);
    const double rounding = 1e-15 * std::sqrt(static_cast<double>(finest.steps)) * size();
    // Rounding grows from rung to rung, as dt / dx^3.
    const double floor = 2 * std::abs(noise) * std::pow(3, noise_lag) + rounding;
    const int order = model_->rule->order;
    const double step_part = std::ldexp(step, (1 - step_lag) * order);
    // A last step that is cut short errs less than the others, and an odd count of cells is
    // rounded.
    const bool is_cut = model_->clock.last_dt() != model_->clock.dt;
    const auto cells = static_cast<double>(finest.grid().cells());
    const bool is_rounded =
        !refines_steps_alone(*model_) &&
        static_cast<double>(rungs_.end()[-2].reading.record.grid().cells()) != cells / 2;
    const double unevenness =
        (is_cut ? 0.4 * std::abs(step_part) / static_cast<double>(finest.steps) : 0) +
        (is_rounded ? 2 * std::abs(values_.back() - values_.end()[-2]) / cells : 0);
    return {quantity_->snaps_to_the_grid() ? std::max(floor, finest.grid().dx()) : floor, step_part,
            static_cast<double>(order), unevenness};
  }

  /// Coarse grids have a chaos of their own, so it must show on the finest.
  std::optional<Judgement> of_chaos() const {
    const auto checked = std::find_if(rungs_.rbegin(), rungs_.rend(),
                                      [](const Rung& rung) { return rung.disturbed.has_value(); });
    if (checked == rungs_.rend() || checked->disturbance < scrambled ||
        std::abs(change_by(&Rung::disturbed).first) < allowed_ / 4)
      return std::nullopt;
    const std::string reason =
        fmt::format("a disturbance of {:g} moves the last state by {:.1g} of its height",
                    tiny_noise, checked->disturbance);
    return Judgement{Convergence::chaotic,
                     checked == rungs_.rbegin() ? Need::nothing : Need::disturbed_run, reason};
  }

  /// Rungs that agree to rounding may all have missed a thin feature of the user's formulas, such
  /// as a level that the field barely crosses. So the ladder climbs on while that costs little.
  bool may_hide_something() const {
    constexpr double cheap_point_steps = 1e6;
    const RunRecord& finest = rungs_.back().reading.record;
    return !model_->discretisation->is_spectral() &&
           (model_->equation->typed() != nullptr || quantity_->is_a_measurement()) &&
           std::abs(values_.back() - values_.end()[-3]) <= 1e-11 * size() &&
           static_cast<double>(finest.grid().points * finest.steps) < cheap_point_steps;
  }

  /// Values that do not close in may still have a limit, if something else explains their spread.
  Limit of_wandering_values() const {
    const auto [low, high] = std::ranges::minmax(std::span(values_).last(3));
    const Reading& finest = rungs_.back().reading;
    // On a grid that has long been fine enough, what is left is the rounding of many steps. But a
    // quantity far smaller than the field may be on its way to infinity.
    const bool may_be_growing = !model_->discretisation->is_spectral() && low < values_.end()[-2] &&
                                values_.end()[-2] < high;
    if (high - low < 1e-10 * (may_be_growing ? std::abs(values_.back()) : size()))
      return {values_.back(), 3 * (high - low), not_applicable, true};
    // Its grid is refined only now and then, and that change may be the largest of the last few.
    if (model_->discretisation->is_spectral() && high - low < 1e-4 * size() &&
        finest.record.grid().points != rungs_.end()[-3].reading.record.grid().points)
      return {values_.back(), 2 * (high - low)};
    // A summary may wander by the error of its sampling, which the bar then holds.
    if (quantity_->is_a_summary_of(finest) && high - low < quantity_->bias_on(finest).size)
      return {values_.back(), 2 * (high - low)};
    return {};
  }

  /// Long steps can damp a faint wave away on rung after rung, and a step's tolerance does not see
  /// it. Its values settle only some rungs after it has come back.
  bool is_leaving_spoiled_runs() const {
    const Rung& finest = rungs_.back();
    if (is_spoiled(finest))
      return model_->clock.is_adaptive() && finest.reading.record.grade.reason == "dt";
    return std::ranges::any_of(rungs_.last(std::min(usable_, rungs_to_believe)), is_spoiled);
  }

  Judgement for_spoiled_runs() const {
    return {Convergence::budget, Need::next_rung,
            fmt::format("too many of its runs are spoiled, and {}; {}", no_finer_run_,
                        model_->clock.is_adaptive() ? "lower dt_tolerance"
                                                    : "see their advice in runs.csv")};
  }

  Judgement with_values() const {
    if (is_ill_posed(rungs_.back())) {
      return {Convergence::diverges, streak(is_ill_posed) < 2 ? Need::next_rung : Need::nothing,
              "the equation has become ill-posed by t_end"};
    }
    if (is_noisy(rungs_.back())) {
      return {Convergence::diverges,
              streak(is_noisy) < rungs_to_give_up ? Need::next_rung : Need::nothing,
              "the finest run is spoiled by noise; see its advice in runs.csv"};
    }
    if (std::optional<Judgement> chaos = of_chaos()) return *chaos;
    if (usable_ < 3) {
      return {Convergence::budget, Need::next_rung,
              rungs_.back().is_blind && model_->grid.is_lattice
                  ? "its steps may jump a switch or growth; shorten dt"
              : rungs_.back().is_blind ? "its steps or cells may jump a switch or growth; shorten "
                                         "dt, or dx for a thin band of u"
                                       : "too few runs so far, and " + no_finer_run_};
    }
    Limit limit = extrapolate(std::span(values_).last(usable_), checks());
    if (std::isnan(limit.value)) limit = of_wandering_values();
    // Spoiled runs that agree may all have lost the same wave.
    if (std::isnan(limit.value) ? is_leaving_spoiled_runs()
                                : limit.is_at_floor && is_spoiled(rungs_.back()))
      return for_spoiled_runs();
    const bool is_believed = usable_ >= rungs_to_believe;
    if (std::isnan(limit.value)) {
      const bool is_hopeless =
          usable_ > rungs_to_believe && rungs_.back().level >= static_cast<int>(rungs_to_give_up);
      return {is_believed ? Convergence::diverges : Convergence::budget,
              is_hopeless ? Need::nothing : Need::next_rung,
              model_->grid.is_lattice ? "its changes do not shrink with dt"
                                      : "its changes from grid to grid do not shrink"};
    }
    const auto [bias, is_lasting] = bias_left();
    if (std::isnan(bias))
      return {Convergence::budget, Need::nothing,
              "an earlier release made its runs; add --recompute"};
    const double checked = error_with_misses(limit) + error_of_unrefined_steps();
    limit.is_at_floor = limit.is_at_floor && checked <= 2 * limit.error;
    limit.error = checked;
    const bool is_held_by_bias = bias > allowed_ / 2 && bias > limit.error && is_lasting;
    limit.error += bias;
    if (limit.is_at_floor && may_hide_something())
      return {Convergence::budget, Need::next_rung, no_finer_run_, limit};
    if (limit.error <= allowed_ && (is_believed || limit.is_at_floor) &&
        !is_spoiled(rungs_.back()) && !std::isnan(miss_off_ladder(1)))
      return {Convergence::converged, Need::nothing, "", limit};
    if (is_held_by_bias && is_believed)
      return {Convergence::budget, Need::nothing, std::string(bias_on(rungs_.back()).advice),
              limit};
    if (limit.is_at_floor && !quantity_->snaps_to_the_grid() && rungs_.back().level > 0)
      return {Convergence::budget, Need::nothing, "rounding and newton.tolerance allow no better",
              limit};
    return {Convergence::budget, Need::next_rung, no_finer_run_, limit};
  }

  const Model* model_;
  const Landing* landing_;
  std::span<const Rung> rungs_;
  const Quantity* quantity_;
  std::string no_finer_run_;
  std::vector<double> values_;
  std::size_t usable_ = 0;  ///< The finest rungs that all have a value.
  double allowed_ = 0;
};

}  // namespace

Judgement judge(const Ladder& ladder, const Quantity& quantity, double wanted_error) {
  return Judge(ladder, quantity, wanted_error).judgement();
}

}  // namespace compacton
