// The passes of a Newton iteration over the stretches of one lane, for every backend.
#pragma once

#include "kernels/elimination.hpp"
#include "kernels/flux.hpp"
#include "kernels/operator_rows.hpp"
#include "kernels/partition.hpp"
#include "kernels/stepper.hpp"

namespace compacton::kernels {

/// A tile's columns are the rule's slots, then `known`, then the policy's.
template <class Flux>
COMPACTON_INLINE int state_columns(const RunCoefficients& run) {
  return run.rule.slots + 1 + Flux::stored_columns + run.fluxes.program_columns;
}

inline int state_columns(const RunCoefficients& run) {
  return with_flux(run.fluxes.form, [&]<class Flux>(Flux) { return state_columns<Flux>(run); });
}

/// A bound on the terms that cancel in one row of the residual.
COMPACTON_INLINE double five_point_term_size(const RunCoefficients& run, const Stage& stage,
                                             double amplitude) {
  const Operator& op = stage.operators->implicit;
  double weight = 0;
  for (const double linear : op.linear) weight += ::fabs(linear);
  const bool is_stored = run.fluxes.form == FluxForm::stored;
  const int parts = is_stored                       ? static_cast<int>(run.fluxes.powers.size())
                    : has_one_flux(run.fluxes.form) ? 1
                                                    : 2;
  for (int part = 0; part < parts; ++part) {
    const OddStencil& stencil = op.flux[part == 0 ? 0 : 1];
    const double slope = run.fluxes.powers[part].exponent *
                         lower_power(ScalarLane<1>(amplitude), run.fluxes.powers[part]).value;
    weight +=
        2 * (::fabs(stencil.near) + ::fabs(stencil.far)) * slope * ::fabs(run.fluxes.weights[part]);
  }
  return weight * amplitude + ::fabs(op.flux[0].near) * run.fluxes.size_at_rest;
}

template <class Lane, class Flux>
struct StageSweeps {
  const RunCoefficients* run;
  StretchShape<Lane> shape;
  double* state;  ///< Row 0 of column 0.
  std::ptrdiff_t column_size;
  int stretch;  ///< The lane's first.

  COMPACTON_INLINE Column<Lane> column(int index) const { return {state + index * column_size}; }
  COMPACTON_INLINE Column<Lane> slot(std::int64_t step, int index) const {
    return column(slot_column(step, index));
  }
  COMPACTON_INLINE Column<Lane> iterate(const Stage& stage) const {
    return slot(stage.step, stage.rule->target);
  }
  /// It has no copies, and starts in their place, since `apply_operator` reads past its end.
  COMPACTON_INLINE Column<Lane> known() const { return {column(run->rule.slots).at(-ghost_rows)}; }
  COMPACTON_INLINE Field<Lane> field(Column<Lane> v) const {
    return {v, column(run->rule.slots + 1).row_zero, column_size, run->fluxes.program};
  }

  /// For an equation that depends on x or t.
  COMPACTON_INLINE void set_time([[maybe_unused]] const Stage& stage,
                                 [[maybe_unused]] double t) const {
    if constexpr (std::is_same_v<Flux, ProgramFlux>) {
      if (stage.history == History::loaded)
        Flux::set_up(*run, field(iterate(stage)), shape.rows, stretch);
      Flux::set_time(field(iterate(stage)), shape.rows, t);
    }
  }

  COMPACTON_INLINE void store_fluxes(const Stage& stage, int of_slot) const {
    if (of_slot == 0) set_time(stage, stage.old_time);
    Flux::store_fluxes(*run, field(slot(stage.step, of_slot)), slot(stage.step, 0), shape.rows);
  }

  COMPACTON_INLINE void store_known(const Stage& stage) const {
    const StageRule& rule = *stage.rule;
    const Column<Lane> base = slot(stage.step, rule.base);
    const Column<Lane> u = slot(stage.step, 0);
    const Column<Lane> target = known();
    const auto nothing = [](std::ptrdiff_t /*i*/) { return Lane(0.0); };
    const auto store = [target](std::ptrdiff_t i, Lane value) { target.set(i, value); };
    if (rule.has_old_fluxes()) {
      apply_operator<Flux>(stage.operators->explicit_half, field(u), shape.rows, nothing, store);
      if (!rule.has_mass()) return;
    }
    const Operator& op = rule.has_mass() ? stage.operators->mass : stage.operators->explicit_half;
    if (!rule.has_old_fluxes())
      return apply_operator<NoFlux>(op, field(base), shape.rows, nothing, store);
    apply_operator<NoFlux>(op, field(u), shape.rows, nothing,
                           [target, weight = rule.slope_weight](std::ptrdiff_t i, Lane mass) {
                             target.set(i, (target[i] - mass) * weight);
                           });
    apply_operator<NoFlux>(
        op, field(base), shape.rows, [target](std::ptrdiff_t i) { return target[i]; }, store);
  }

  COMPACTON_INLINE void store_guess(const Stage& stage) const {
    const std::array<Lane, level_count> weights = in_lanes<Lane>(stage.guess->weight);
    const auto node = [&](int k) { return slot(stage.step, stage.guess->slot[k]); };
    const std::array<Column<Lane>, level_count> nodes{node(0), node(1), node(2), node(3)};
    const Column<Lane> v = iterate(stage);
    const std::ptrdiff_t end = shape.rows + ghost_rows;
    for_rows_in_fives(-ghost_rows, end, [&](std::ptrdiff_t i) {
      Lane guess = nodes[0][i] * weights[0];
      for (int k = 1; k < level_count; ++k) guess = mul_add(nodes[k][i], weights[k], guess);
      v.set(i, guess);
    });
  }

  /// Sets up the iterate, and the right-hand side if the stage is new. `store_fluxes` follows.
  COMPACTON_INLINE void prepare(const Stage& stage, Start start) const {
    if (start == Start::new_stage) {
      store_known(stage);
      set_time(stage, stage.time);
    }
    if (start == Start::new_stage && stage.guess != nullptr) return store_guess(stage);
    const Column<Lane> v = iterate(stage);
    const Column<Lane> old = slot(stage.step, 0);
    const std::ptrdiff_t end = shape.rows + ghost_rows;
    for (std::ptrdiff_t i = -ghost_rows; i < end; ++i) v.set(i, old[i]);
  }

  /// Calls `take(i, residual)` on every row, and raises their norm.
  template <class Take>
  COMPACTON_INLINE void measure_residuals(const Stage& stage, UpperNorm<Lane>& norm,
                                          Take take) const {
    const auto offset = [target = known()](std::ptrdiff_t i) { return -target[i]; };
    apply_operator<Flux>(stage.operators->implicit, field(iterate(stage)), shape.rows, offset,
                         [&](std::ptrdiff_t i, Lane residual) {
                           take(i, residual);
                           norm.add(i == 0 ? where(shape.is_short, Lane(0.0), residual) : residual);
                         });
  }

  template <int Spacing>
  COMPACTON_INLINE void store_residuals(const Stage& stage, Column<Lane, Spacing> residuals,
                                        UpperNorm<Lane>& norm) const {
    measure_residuals(stage, norm,
                      [residuals](std::ptrdiff_t i, Lane residual) { residuals.set(i, residual); });
  }

  /// Returns a function that gives the rows of the Newton system.
  template <int Spacing>
  COMPACTON_INLINE auto newton_rows(const Stage& stage, Column<Lane, Spacing> residuals) const {
    const Operator& implicit = stage.operators->implicit;
    return [op = implicit, slope = slopes_of(implicit, *run), v = field(iterate(stage)),
            residuals](std::ptrdiff_t i) { return Flux::linearise(op, slope, v, residuals[i], i); };
  }

  /// The same rows, asked for in order, with each residual computed on the way.
  COMPACTON_INLINE auto newton_rows(const Stage& stage, UpperNorm<Lane>& norm) const {
    const Operator& implicit = stage.operators->implicit;
    const auto offset = [target = known()](std::ptrdiff_t i) { return -target[i]; };
    const Field<Lane> v = field(iterate(stage));
    return [op = implicit, slope = slopes_of(implicit, *run), v, &norm, is_short = shape.is_short,
            residuals = OperatorRows<Flux, Lane, decltype(offset)>(implicit, v, offset)](
               std::ptrdiff_t i) mutable {
      const Lane residual = residuals.next(i);
      norm.add(i == 0 ? where(is_short, Lane(0.0), residual) : residual);
      return Flux::linearise(op, slope, v, residual, i);
    };
  }

  /// Applies the update, and raises the norms of it and of the iterate.
  COMPACTON_INLINE void backward(const Stage& stage, Factors<Lane> factors,
                                 const StretchEnds<Lane>& ends, UpperNorm<Lane>& largest,
                                 Lane& tallest) const {
    const Column<Lane> v = iterate(stage);
    const double negligible = run->negligible;
    v.set(-2, where(shape.is_short, Lane(0.0), v[-2]));  // No point lies there.
    back_substitute(StretchShape<Lane>(shape), factors, ends, [&](std::ptrdiff_t i, Lane update) {
      const Lane value = v[i] + update + negligible - negligible;
      v.set(i, value);
      largest.add(update);
      tallest = larger(tallest, magnitude(value));
    });
  }

  /// Returns max |result|.
  COMPACTON_INLINE Lane blend(std::int64_t step, const Blend& recipe) const {
    return recipe.terms == 1 ? blend_terms<1>(step, recipe)
                             : blend_terms<most_stages>(step, recipe);
  }

  template <int MostTerms>
  COMPACTON_INLINE Lane blend_terms(std::int64_t step, const Blend& recipe) const {
    const Column<Lane> u = slot(step, 0);
    const Column<Lane> target = slot(step, recipe.target);
    const int terms = recipe.terms;
    const double negligible = run->negligible;
    std::array<Column<Lane>, MostTerms> values{};
    std::array<double, MostTerms> weights{};
    for (int term = 0; term < MostTerms; ++term) {
      values[term] = slot(step, recipe.term[term].slot);
      weights[term] = recipe.term[term].weight;
    }
    const auto blended = [&](std::ptrdiff_t i) {
      Lane sum = u[i];
      for (int term = 0; term < MostTerms; ++term) {
        if (term == 0 || term < terms) sum = mul_add(values[term][i] - u[i], weights[term], sum);
      }
      return sum + negligible - negligible;
    };
    target.set(-2, where(shape.is_short, Lane(0.0), blended(-2)));
    Lane tallest = 0.0;
    for_rows_in_fives(-1, shape.rows + ghost_rows, [&](std::ptrdiff_t i) {
      const Lane value = blended(i);
      target.set(i, value);
      tallest = larger(tallest, magnitude(value));
    });
    return tallest;
  }
};

/// Whether `prepare` needs the fluxes of the present level, and they are not there.
COMPACTON_INLINE bool needs_old_fluxes(const Stage& stage, Start start) {
  return start == Start::new_stage && stage.rule->has_old_fluxes() &&
         (stage.rule->has_mass() || stage.history != History::stepped);
}

}  // namespace compacton::kernels
