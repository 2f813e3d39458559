// The passes of a Newton iteration over the stretches of one lane, for every backend.
#pragma once

#include "kernels/elimination.hpp"
#include "kernels/flux.hpp"
#include "kernels/newton_stage.hpp"
#include "kernels/partition.hpp"

namespace compacton::kernels {

/// A tile's columns are the levels, then `known`, then the secants.
inline constexpr int known_column = level_count;

COMPACTON_INLINE int state_columns(FluxForm form) {
  return known_column + 1 + stored_secants(form);
}

template <class Lane, class Flux>
struct StageSweeps {
  const RunCoefficients* run;
  StretchShape<Lane> shape;
  double* state;  ///< Row 0 of column 0.
  std::ptrdiff_t column_size;

  using Field = typename Flux::template Field<Lane>;

  COMPACTON_INLINE Column<Lane> column(int index) const { return {state + index * column_size}; }
  COMPACTON_INLINE Column<Lane> level(std::int64_t step, int age) const {
    return column(level_column(step, age));
  }
  COMPACTON_INLINE Field field(Column<Lane> v) const {
    return {v, {column(known_column + 1), column(known_column + Flux::stored_secants)}};
  }

  COMPACTON_INLINE void store_secants(const Field& of) const {
    const std::ptrdiff_t end = shape.rows + ghost_rows;
    for (int term = 0; term < Flux::stored_secants; ++term) {
      const Power power = run->powers[term];
      const Column<Lane> target = column(known_column + 1 + term);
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
    const Operator op = *stage.known;
    const Field base = field(level(stage.step, stage.base_age));
    const Column<Lane> known = column(known_column);
    const std::ptrdiff_t rows = shape.rows;
    if (run->rule == Rule::midpoint || stage.base_age != 0) {
      for (std::ptrdiff_t i = 0; i < rows; ++i) known.set(i, Flux::apply_linear(op, base.v, i));
      return;
    }
    if (stage.history == History::loaded) store_secants(base);
    for (std::ptrdiff_t i = 0; i < rows; ++i) known.set(i, Flux::apply(op, base, i));
  }

  COMPACTON_INLINE void store_guess(const Stage& stage) const {
    const LevelWeights weights = *stage.guess;
    std::array<Column<Lane>, level_count> levels{};
    for (int age = 0; age < level_count; ++age) levels[age] = level(stage.step, age);
    const std::ptrdiff_t end = shape.rows + ghost_rows;
    for (std::ptrdiff_t i = -ghost_rows; i < end; ++i) {
      Lane guess = levels[0][i] * weights[0];
      for (int age = 1; age < level_count; ++age) {
        guess = mul_add(levels[age][i], weights[age], guess);
      }
      levels[iterate_age].set(i, guess);
    }
  }

  /// Sets up the iterate, and the right-hand side if the stage is new.
  COMPACTON_INLINE void prepare(const Stage& stage, Start start) const {
    if (start == Start::last_iterate) return;
    const Column<Lane> v = level(stage.step, iterate_age);
    if (start == Start::new_stage) {
      store_known(stage);
      store_guess(stage);
    } else {
      const Column<Lane> old = level(stage.step, 0);
      for (std::ptrdiff_t i = -ghost_rows; i < shape.rows + ghost_rows; ++i) v.set(i, old[i]);
    }
    store_secants(field(v));
  }

  /// Returns a function that gives the rows of the Newton system.
  COMPACTON_INLINE auto newton_rows(const Stage& stage) const {
    return [op = *stage.implicit, slope = Flux::slopes(*stage.implicit, run->powers),
            iterate = field(level(stage.step, iterate_age)), known = column(known_column)](
               std::ptrdiff_t i) { return Flux::linearise(op, slope, iterate, known[i], i); };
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
    const Column<Lane> v = level(stage.step, iterate_age);
    Lane largest = 0.0;
    back_substitute(StretchShape<Lane>(shape), factors, ends, [&](std::ptrdiff_t i, Lane update) {
      v.set(i, v[i] + update);
      largest = larger(largest, magnitude(update));
    });
    return largest;
  }

  /// Measures the updated iterate. The residual's norm is NaN if anything is not finite.
  COMPACTON_INLINE void check(const Stage& stage, Lane& residual_norm, Lane& amplitude) const {
    const Operator op = *stage.implicit;
    const Field iterate = field(level(stage.step, iterate_age));
    const Column<Lane> known = column(known_column);
    store_secants(iterate);
    Lane largest =
        where(shape.is_short, Lane(0.0), magnitude(Flux::apply(op, iterate, 0) - known[0]));
    Lane tallest = magnitude(iterate.v[0]);
    Lane sum = largest;  // A maximum forgets NaN, and a sum does not.
    for (std::ptrdiff_t i = 1; i < shape.rows; ++i) {
      const Lane size = magnitude(Flux::apply(op, iterate, i) - known[i]);
      largest = larger(largest, size);
      sum = sum + size;
      tallest = larger(tallest, magnitude(iterate.v[i]));
    }
    residual_norm = mul_add(sum, 0.0, largest);
    amplitude = tallest;
  }

  /// Sets v = u + reach (v - u), and returns max |v|.
  COMPACTON_INLINE Lane extend(std::int64_t step, double reach) const {
    const Column<Lane> u = level(step, 0);
    const Column<Lane> v = level(step, iterate_age);
    const std::ptrdiff_t end = shape.rows + ghost_rows;
    v.set(-2, where(shape.is_short, Lane(0.0), mul_add(v[-2] - u[-2], reach, u[-2])));
    Lane tallest = 0.0;
    for (std::ptrdiff_t i = -1; i < end; ++i) {
      const Lane extended = mul_add(v[i] - u[i], reach, u[i]);
      v.set(i, extended);
      tallest = larger(tallest, magnitude(extended));
    }
    return tallest;
  }
};

}  // namespace compacton::kernels
