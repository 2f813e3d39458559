// The arithmetic of a stage of any rule, E(v, (v - base) / h, t) = 0, for either kind of team.
#pragma once

#include <limits>

#include "kernels/blocks/states.hpp"
#include "kernels/time_step.hpp"

namespace compacton::kernels::blocks {

/// A rule's slots, and then the base, the rates, the update and the old rates.
constexpr int states_for(const Rule& rule) {
  return rule.slots + 4;
}

/// `Owner` derives from it and adds `plan`. It has the members `equations` and `rate_equations`,
/// which are optional, and these functions:
///
/// - `solve(update)` and `solve_for_rates(update)` give Newton's update for each of those.
/// - `watch(values, is_first)` sees the residuals of each iterate of a stage, or an explicit
/// result.
template <class Owner, class Team>
class TeamStepper {
 public:
  COMPACTON_SHARED Norms iterate(const Stage& stage, Start start) {
    const StageRule& rule = *stage.rule;
    const double h = run_->rule.diagonal[rule.diagonal] * dt_;
    if (rule.known == Known::explicit_slope) return explicit_stage(stage, h);

    double* v = slot(stage.step, rule.target);
    const bool starts_step = start == Start::new_stage && &rule == run_->rule.stage.data();
    if (starts_step) start_step(stage);
    if (start == Start::new_stage) start_stage(stage, h);
    if (start != Start::last_iterate) {
      guess(stage, start == Start::new_stage ? stage.guess : nullptr, v);
      evaluate(v, h, start == Start::new_stage);
    }
    const ByField before = residual_sizes_;
    owner().equations->measure_entries(starts_step);
    owner().equations->weigh({1, 1 / h});
    owner().solve(update_);
    auto [update, sizes] = states_.advance(v, 1, update_, run_->negligible, v);
    evaluate(v, h, false);

    // A source may be too faint for a state of zeros to take it up.
    for (int f = 0; f < states_.fields; ++f)
      sizes[f] = worse(worse(sizes[f], old_sizes_[f]), run_->negligible);
    const FieldScales scales(*owner().equations, h, sizes, run_->limited_fields);
    term_size_ = scales.term_size();
    return scales.norms(before, update, residual_sizes_);
  }

  COMPACTON_INLINE double term_size(const Stage& /*stage*/, double /*amplitude*/) const {
    return term_size_;
  }

  COMPACTON_SHARED double blend(std::int64_t step, const Blend& recipe) {
    Sum sum{.centre = slot(step, 0), .terms = 1, .addend = {}};
    for (int k = 0; k < recipe.terms; ++k)
      sum.addend[sum.differences++] = {slot(step, recipe.term[k].slot), recipe.term[k].weight};
    sum.addend[sum.differences] = {sum.centre, 1};
    states_.team.sum(sum, slot(step, recipe.target), states_.size());
    return amplitude_of(states_.sizes(slot(step, recipe.target)));
  }

 protected:
  COMPACTON_INLINE double* slot(std::int64_t step, int index) const {
    return states_[slot_column(step, index)];
  }

  const RunCoefficients* run_;
  States<Team> states_;
  double *base_, *rates_, *update_, *old_;
  double dt_ = 0;  ///< `plan` sets it.

 private:
  friend Owner;

  constexpr TeamStepper(const States<Team>& states, const RunCoefficients& run)
      : run_(&run),
        states_(states),
        base_(states[run.rule.slots]),
        rates_(states[run.rule.slots + 1]),
        update_(states[run.rule.slots + 2]),
        old_(states[run.rule.slots + 3]) {}

  COMPACTON_INLINE Owner& owner() { return static_cast<Owner&>(*this); }

  COMPACTON_INLINE double amplitude_of(const ByField& sizes) const {
    return FieldScales::amplitude_of(sizes, states_.fields, run_->limited_fields);
  }

  /// The old state's rate, or with lasting weights its residual at a rate of zero.
  COMPACTON_SHARED void start_step(const Stage& stage) {
    const double* u = slot(stage.step, 0);
    old_sizes_ = states_.sizes(u);
    if (!stage.rule->has_old_fluxes()) return;
    if (owner().rate_equations)
      return copy(states_.team, rates_at(u, stage.old_time), states_.size(), old_);
    fill(states_.team, rates_, states_.size(), 0.0);
    owner().equations->set_time(stage.old_time);
    owner().equations->evaluate(u, rates_);
    owner().equations->copy_without_constraints(old_);
  }

  COMPACTON_SHARED void start_stage(const Stage& stage, double h) {
    const StageRule& rule = *stage.rule;
    const double weight = !rule.has_old_fluxes() ? 0 : rule.has_mass() ? rule.slope_weight : 1;
    old_weight_ = owner().rate_equations ? 0 : weight;
    if (weight != old_weight_) {
      states_.add(slot(stage.step, rule.base), weight * h, old_, base_);
    } else {
      copy(states_.team, slot(stage.step, rule.base), states_.size(), base_);
    }
    owner().equations->set_time(stage.time);
  }

  COMPACTON_SHARED void guess(const Stage& stage, const GuessWeights* weights, double* v) const {
    Sum sum{.centre = slot(stage.step, 0), .terms = 1, .addend = {}};
    for (int k = 0; k < level_count && weights != nullptr; ++k) {
      if (weights->slot[k] != 0 && weights->weight[k] != 0)
        sum.addend[sum.differences++] = {slot(stage.step, weights->slot[k]), weights->weight[k]};
    }
    sum.addend[sum.differences] = {sum.centre, 1};
    states_.team.sum(sum, v, states_.size());
  }

  COMPACTON_SHARED void evaluate(const double* v, double h, bool is_first) {
    states_.difference(1 / h, v, base_, rates_);
    owner().equations->evaluate(v, rates_);
    double* residuals = owner().equations->residuals();
    if (old_weight_ != 0) states_.add(residuals, old_weight_, old_, residuals);
    residual_sizes_ = states_.sizes(residuals);
    owner().watch(residuals, is_first);
  }

  COMPACTON_SHARED Norms explicit_stage(const Stage& stage, double h) {
    const double* rates = rates_at(slot(stage.step, stage.rule->base), stage.time);
    double* target = slot(stage.step, stage.rule->target);
    const double amplitude =
        amplitude_of(states_.advance(slot(stage.step, 0), h, rates, run_->negligible, target)[1]);
    owner().watch(target, true);
    return {0, 0, 0 * amplitude, amplitude};
  }

  /// Not finite if Newton's method finds none.
  COMPACTON_SHARED const double* rates_at(const double* u, double t) {
    auto& equations = *owner().rate_equations;
    equations.set_time(t);
    if (!equations.gives_rates) fill(states_.team, rates_, states_.size(), 0.0);
    equations.evaluate(u, rates_);
    if (equations.gives_rates) return equations.residuals();

    equations.weigh({0, 1});
    const double at_rest = states_.largest(equations.residuals());
    for (int iteration = 0; iteration < run_->max_iterations; ++iteration) {
      owner().solve_for_rates(update_);
      const auto [update, sizes] = states_.advance(rates_, 1, update_, 0, rates_);
      equations.evaluate(u, rates_);
      const double tolerance = std::max(run_->tolerance, 1e-13);
      if (states_.largest(equations.residuals()) <= tolerance * at_rest ||
          largest_of(update) < ::sqrt(tolerance) / 10 * largest_of(sizes))
        return rates_;
    }
    fill(states_.team, rates_, states_.size(), std::numeric_limits<double>::quiet_NaN());
    return rates_;
  }

  ByField old_sizes_{}, residual_sizes_{};
  double old_weight_ = 0, term_size_ = 0;
};

}  // namespace compacton::kernels::blocks
