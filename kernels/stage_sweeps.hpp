// The passes of a Newton iteration over the stretches of one lane, for every backend.
#pragma once

#include "kernels/elimination.hpp"
#include "kernels/flux.hpp"
#include "kernels/newton_stage.hpp"
#include "kernels/partition.hpp"

namespace compacton::kernels {

/// A tile's columns are the rule's slots, then `known`, then the secants.
template <class Flux>
COMPACTON_INLINE int state_columns(const RunCoefficients& run) {
  return run.rule.slots + 1 + Flux::stored_secants;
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

  using Field = typename Flux::template Field<Lane>;

  COMPACTON_INLINE Column<Lane> column(int index) const { return {state + index * column_size}; }
  COMPACTON_INLINE Column<Lane> slot(std::int64_t step, int index) const {
    return column(slot_column(step, index));
  }
  COMPACTON_INLINE Column<Lane> iterate(const Stage& stage) const {
    return slot(stage.step, stage.rule->target);
  }
  COMPACTON_INLINE Column<Lane> known() const { return column(run->rule.slots); }
  COMPACTON_INLINE Column<Lane> secants(int term) const {
    return column(run->rule.slots + 1 + term);
  }
  COMPACTON_INLINE Field field(Column<Lane> v) const {
    return {v, {secants(0), secants(Flux::stored_secants - 1)}};
  }

  COMPACTON_INLINE void store_secants(const Field& of) const {
    const std::ptrdiff_t end = shape.rows + ghost_rows;
    for (int term = 0; term < Flux::stored_secants; ++term) {
      const Power power = run->powers[term];
      const Column<Lane> target = secants(term);
      const Column<Lane> v = of.v;
      if (power.kind != PowerKind::fractional) {
        for (std::ptrdiff_t i = -ghost_rows; i < end; ++i) target.set(i, secant(v[i], power));
        continue;
      }
      // Two short chains of arithmetic let a processor overlap more rows than one long one.
      const double exponent = power.exponent - 1;
      for (std::ptrdiff_t i = -ghost_rows; i < end; ++i) target.set(i, start_power(v[i], exponent));
      for (std::ptrdiff_t i = -ghost_rows; i < end; ++i) {
        target.set(i, finish_power(v[i], exponent, target[i]));
      }
    }
  }

  COMPACTON_INLINE void store_known(const Stage& stage) const {
    const Field base = field(slot(stage.step, stage.rule->base));
    const Column<Lane> target = known();
    const std::ptrdiff_t rows = shape.rows;
    if (stage.rule->known == Known::mass) {
      const Operator op = stage.operators->mass;
      for (std::ptrdiff_t i = 0; i < rows; ++i) target.set(i, Flux::apply_linear(op, base.v, i));
      return;
    }
    const Operator op = stage.operators->explicit_half;
    if (stage.history == History::loaded) store_secants(base);
    for (std::ptrdiff_t i = 0; i < rows; ++i) target.set(i, Flux::apply(op, base, i));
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

  /// Sets up the iterate, and the right-hand side if the stage is new.
  COMPACTON_INLINE void prepare(const Stage& stage, Start start) const {
    if (start == Start::last_iterate) return;
    const Column<Lane> v = iterate(stage);
    if (start == Start::new_stage) store_known(stage);
    if (start == Start::new_stage && stage.guess != nullptr) {
      store_guess(stage);
    } else {
      const Column<Lane> old = slot(stage.step, 0);
      const std::ptrdiff_t end = shape.rows + ghost_rows;
      for (std::ptrdiff_t i = -ghost_rows; i < end; ++i) v.set(i, old[i]);
    }
    store_secants(field(v));
  }

  /// Returns a function that gives the rows of the Newton system.
  COMPACTON_INLINE auto newton_rows(const Stage& stage) const {
    const Operator& implicit = stage.operators->implicit;
    return [op = implicit, slope = Flux::slopes(implicit, run->powers), v = field(iterate(stage)),
            target = known()](std::ptrdiff_t i) {
      return Flux::linearise(op, slope, v, target[i], i);
    };
  }

  COMPACTON_INLINE StretchLinks<Lane> forward(const Stage& stage, Column<Lane> factors,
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
    const StretchLinks<Lane> links = eliminate(StretchShape<Lane>(shape), measured_rows, factors);
    residual_norm = largest;
    return links;
  }

  /// Applies the update and returns its norm.
  COMPACTON_INLINE Lane backward(const Stage& stage, Column<Lane> factors,
                                 const StretchEnds<Lane>& ends) const {
    const Column<Lane> v = iterate(stage);
    Lane largest = 0.0;
    back_substitute(StretchShape<Lane>(shape), factors, ends, [&](std::ptrdiff_t i, Lane update) {
      v.set(i, v[i] + update);
      largest = larger(largest, magnitude(update));
    });
    return largest;
  }

  /// Measures the updated iterate. The residual's norm is NaN if anything is not finite.
  COMPACTON_INLINE void check(const Stage& stage, Lane& residual_norm, Lane& amplitude) const {
    const Operator op = stage.operators->implicit;
    const Field updated = field(iterate(stage));
    const Column<Lane> target = known();
    store_secants(updated);
    Lane largest =
        where(shape.is_short, Lane(0.0), magnitude(Flux::apply(op, updated, 0) - target[0]));
    Lane tallest = magnitude(updated.v[0]);
    Lane sum = largest;  // A maximum forgets NaN, and a sum does not.
    for (std::ptrdiff_t i = 1; i < shape.rows; ++i) {
      const Lane size = magnitude(Flux::apply(op, updated, i) - target[i]);
      largest = larger(largest, size);
      sum = sum + size;
      tallest = larger(tallest, magnitude(updated.v[i]));
    }
    residual_norm = mul_add(sum, 0.0, largest);
    amplitude = tallest;
  }

  /// Returns max |result|.
  COMPACTON_INLINE Lane blend(std::int64_t step, const Blend& recipe) const {
    const Column<Lane> u = slot(step, 0);
    const Column<Lane> target = slot(step, recipe.target);
    const std::ptrdiff_t end = shape.rows + ghost_rows;
    Lane tallest = 0.0;
    for (int term = 0; term < recipe.terms; ++term) {
      const Column<Lane> v = slot(step, recipe.term[term].slot);
      const Column<Lane> sum = term == 0 ? u : target;
      const double weight = recipe.term[term].weight;
      target.set(-2, where(shape.is_short, Lane(0.0), mul_add(v[-2] - u[-2], weight, sum[-2])));
      tallest = 0.0;
      for (std::ptrdiff_t i = -1; i < end; ++i) {
        const Lane blended = mul_add(v[i] - u[i], weight, sum[i]);
        target.set(i, blended);
        tallest = larger(tallest, magnitude(blended));
      }
    }
    return tallest;
  }
};

}  // namespace compacton::kernels
