// The passes of a Newton iteration over the stretches of one lane, for every backend.
#pragma once

#include "kernels/elimination.hpp"
#include "kernels/flux.hpp"
#include "kernels/newton_stage.hpp"
#include "kernels/partition.hpp"

namespace compacton::kernels {

/// A tile's columns are the rule's slots, then `known`, then the policy's.
template <class Flux>
COMPACTON_INLINE int state_columns(const RunCoefficients& run) {
  return run.rule.slots + 1 + Flux::stored_columns;
}

inline int state_columns(const RunCoefficients& run) {
  return with_flux(run.flux_form, [&]<class Flux>(Flux) { return state_columns<Flux>(run); });
}

template <class Lane, class Flux>
struct StageSweeps {
  const RunCoefficients* run;
  StretchShape<Lane> shape;
  double* state;  ///< Row 0 of column 0.
  std::ptrdiff_t column_size;

  COMPACTON_INLINE Column<Lane> column(int index) const { return {state + index * column_size}; }
  COMPACTON_INLINE Column<Lane> slot(std::int64_t step, int index) const {
    return column(slot_column(step, index));
  }
  COMPACTON_INLINE Column<Lane> iterate(const Stage& stage) const {
    return slot(stage.step, stage.rule->target);
  }
  COMPACTON_INLINE Column<Lane> known() const { return column(run->rule.slots); }
  COMPACTON_INLINE Field<Lane> field(Column<Lane> v) const {
    return {v, column(run->rule.slots + 1).row_zero, column_size};
  }

  COMPACTON_INLINE void refresh(const Stage& stage, int of_slot) const {
    Flux::refresh(*run, field(slot(stage.step, of_slot)), slot(stage.step, 0), shape.rows);
  }

  COMPACTON_INLINE void store_known(const Stage& stage) const {
    const Known kind = stage.rule->known;
    const Column<Lane> base = slot(stage.step, stage.rule->base);
    const Column<Lane> u = slot(stage.step, 0);
    const Column<Lane> target = known();
    const std::ptrdiff_t rows = shape.rows;
    if (kind == Known::explicit_half || kind == Known::sloped) {
      const Operator op = stage.operators->explicit_half;
      const Field<Lane> old = field(u);
      for (std::ptrdiff_t i = 0; i < rows; ++i) target.set(i, Flux::apply(op, old, i));
      if (kind == Known::explicit_half) return;
    }
    const Operator op =
        kind == Known::linear_half ? stage.operators->explicit_half : stage.operators->mass;
    if (kind == Known::sloped) {
      const double weight = stage.rule->slope_weight;
      for (std::ptrdiff_t i = 0; i < rows; ++i)
        target.set(i,
                   mul_add(target[i] - apply_linear(op, u, i), weight, apply_linear(op, base, i)));
    } else {
      for (std::ptrdiff_t i = 0; i < rows; ++i) target.set(i, apply_linear(op, base, i));
    }
  }

  COMPACTON_INLINE void store_guess(const Stage& stage) const {
    const std::array<double, level_count> weights = stage.guess->weight;
    std::array<Column<Lane>, level_count> nodes{};
    for (int k = 0; k < level_count; ++k) nodes[k] = slot(stage.step, stage.guess->slot[k]);
    const Column<Lane> v = iterate(stage);
    const std::ptrdiff_t end = shape.rows + ghost_rows;
    for (std::ptrdiff_t i = -ghost_rows; i < end; ++i) {
      Lane guess = nodes[0][i] * weights[0];
      for (int k = 1; k < level_count; ++k) guess = mul_add(nodes[k][i], weights[k], guess);
      v.set(i, guess);
    }
  }

  /// Sets up the iterate, and the right-hand side if the stage is new. `refresh` follows.
  COMPACTON_INLINE void prepare(const Stage& stage, Start start) const {
    if (start == Start::new_stage) store_known(stage);
    if (start == Start::new_stage && stage.guess != nullptr) return store_guess(stage);
    const Column<Lane> v = iterate(stage);
    const Column<Lane> old = slot(stage.step, 0);
    const std::ptrdiff_t end = shape.rows + ghost_rows;
    for (std::ptrdiff_t i = -ghost_rows; i < end; ++i) v.set(i, old[i]);
  }

  /// Returns a function that gives the rows of the Newton system.
  COMPACTON_INLINE auto newton_rows(const Stage& stage) const {
    const Operator& implicit = stage.operators->implicit;
    return [op = implicit, slope = slopes_of(implicit, *run), v = field(iterate(stage)),
            target = known()](std::ptrdiff_t i) {
      return Flux::linearise(op, slope, v, target[i], i);
    };
  }

  /// Returns the tail link.
  COMPACTON_INLINE Link<Lane> forward(const Stage& stage, Column<Lane> factors,
                                      Lane& residual_norm) const {
    const auto rows = newton_rows(stage);
    const Lane is_short = shape.is_short;
    Lane largest = 0.0;
    const auto measured_rows = [&](std::ptrdiff_t i) {
      const Row<Lane> row = rows(i);
      const Lane size = magnitude(row.residual);
      largest = i == 0 ? where(is_short, Lane(0.0), size) : larger(largest, size);
      return row;
    };
    const Link<Lane> tail =
        factorise(StretchShape<Lane>(shape), measured_rows, factors, faded_for_newton);
    residual_norm = largest;
    return tail;
  }

  /// The same in two passes, which need fewer registers. Residuals wait among the factors.
  COMPACTON_INLINE Lane store_residuals(const Stage& stage, Column<Lane> factors) const {
    const auto rows = newton_rows(stage);
    Lane largest = 0.0;
    for (std::ptrdiff_t i = 0; i < shape.rows; ++i) {
      const Lane residual = rows(i).residual;
      factors.set(factor_columns * i, residual);
      largest = i == 0 ? where(shape.is_short, Lane(0.0), magnitude(residual))
                       : larger(largest, magnitude(residual));
    }
    return largest;
  }

  COMPACTON_INLINE Link<Lane> forward_from_residuals(const Stage& stage,
                                                     Column<Lane> factors) const {
    const auto stored_rows = [rows = newton_rows(stage), factors](std::ptrdiff_t i) {
      Row<Lane> row = rows(i);
      row.residual = factors[factor_columns * i];
      return row;
    };

    return factorise<true>(StretchShape<Lane>(shape), stored_rows, factors, faded_for_newton);
  }

  /// Applies the update, and returns its norm and that of the iterate.
  COMPACTON_INLINE Norms backward(const Stage& stage, Column<Lane> factors,
                                  const StretchEnds<Lane>& ends) const {
    const Column<Lane> v = iterate(stage);
    const double negligible = run->negligible;
    Lane largest = 0.0;
    Lane tallest = 0.0;
    back_substitute(StretchShape<Lane>(shape), factors, ends, [&](std::ptrdiff_t i, Lane update) {
      Lane value = v[i] + update + negligible - negligible;
      if (i == -ghost_rows)
        value = where(shape.is_short, Lane(0.0), value);  // No point lies there.
      v.set(i, value);
      largest = larger(largest, magnitude(update));
      tallest = larger(tallest, magnitude(value));
    });
    return {0, largest.worst(), 0, tallest.worst()};
  }

  /// The residual's norm at the updated and refreshed iterate, or NaN if anything is not finite.
  COMPACTON_INLINE double check(const Stage& stage) const {
    const Operator op = stage.operators->implicit;
    const Field<Lane> updated = field(iterate(stage));
    const Column<Lane> target = known();
    Lane largest =
        where(shape.is_short, Lane(0.0), magnitude(Flux::apply(op, updated, 0) - target[0]));
    Lane sum = largest;  // A maximum forgets NaN, and a sum does not.
    for (std::ptrdiff_t i = 1; i < shape.rows; ++i) {
      const Lane size = magnitude(Flux::apply(op, updated, i) - target[i]);
      largest = larger(largest, size);
      sum = sum + size;
    }
    return mul_add(sum, 0.0, largest).worst();
  }

  /// Returns max |result|.
  COMPACTON_INLINE Lane blend(std::int64_t step, const Blend& recipe) const {
    const Column<Lane> u = slot(step, 0);
    const Column<Lane> target = slot(step, recipe.target);
    const int terms = recipe.terms;
    const double negligible = run->negligible;
    std::array<Column<Lane>, most_stages> values{};
    for (int term = 0; term < terms; ++term) values[term] = slot(step, recipe.term[term].slot);
    const auto blended = [&](std::ptrdiff_t i) {
      Lane sum = u[i];
      for (int term = 0; term < most_stages; ++term) {
        if (term < terms) sum = mul_add(values[term][i] - u[i], recipe.term[term].weight, sum);
      }
      return sum + negligible - negligible;
    };
    target.set(-2, where(shape.is_short, Lane(0.0), blended(-2)));
    Lane tallest = 0.0;
    for (std::ptrdiff_t i = -1; i < shape.rows + ghost_rows; ++i) {
      const Lane value = blended(i);
      target.set(i, value);
      tallest = larger(tallest, magnitude(value));
    }
    return tallest;
  }
};

/// What comes before the forward sweep. `passes` has the sweeps' `prepare` and `refresh`.
template <class Passes>
COMPACTON_INLINE void start_iteration(const Passes& passes, const Stage& stage, Start start) {
  if (start == Start::last_iterate) return;
  const Known kind = stage.rule->known;
  const bool needs_old_flux =
      kind == Known::sloped || (kind == Known::explicit_half && stage.history == History::loaded);
  // A loop, so that a GPU's kernel holds one copy of `refresh`.
  for (bool is_old = start == Start::new_stage && needs_old_flux;; is_old = false) {
    if (!is_old) passes.prepare(stage, start);
    passes.refresh(stage, is_old ? 0 : stage.rule->target);
    if (!is_old) return;
  }
}

/// What follows the backward sweep. The residual is not worth measuring after a large update.
template <class Passes>
COMPACTON_INLINE void finish_iteration(const Passes& passes, const Stage& stage, Norms& norms) {
  passes.refresh(stage, stage.rule->target);
  norms.residual = norms.update > stage.largest_checked_update ? unmeasured : passes.check(stage);
}

}  // namespace compacton::kernels
