// The operators and guesses of one step, from its length. A plan serves until that changes.
#pragma once

#include <cmath>
#include "kernels/coefficients.hpp"
#include "kernels/lane.hpp"

namespace compacton::kernels {

/// All that a plan depends on, beside the run.
struct StepShape {
  double dt = 0;
  double unit = 0;         ///< Of the times below.
  int earlier_levels = 0;  ///< Those that guesses may use.
  std::array<double, level_count> level_times{};

  COMPACTON_INLINE bool is_like(const StepShape& other) const {
    bool same = dt == other.dt && unit == other.unit && earlier_levels == other.earlier_levels;
    for (int age = 0; age < level_count; ++age)
      same = same && level_times[age] == other.level_times[age];
    return same;
  }
};

struct GuessWeights {
  std::array<int, level_count> slot;
  std::array<double, level_count> weight;
};

/// The operators of one h. Their mass stencils are rounded alike.
struct StageOperators {
  Operator implicit, mass, explicit_half;
};

struct StepPlan {
  std::array<StageOperators, most_diagonals> operators;
  std::array<GuessWeights, most_stages + 1> guess;  ///< By stage, and then the estimate's.
};

/// F + sign h G. All linear weights are multiples of one power of two, so that they add up to
/// exactly 1 if nothing is damped. Otherwise the mass would drift by the same rounding error in
/// every step.
COMPACTON_INLINE Operator grid_operator(const RunCoefficients& run, double h, double sign) {
  const GridEquation& equation = run.equation;
  const auto viscosity = [&](int k) { return h * equation.even[k]; };
  const auto drift = [&](int k) { return h * equation.odd[k]; };
  double total = 0;
  for (int k = 0; k < 5; ++k)
    total += ::fabs(equation.mass[k]) + ::fabs(viscosity(k)) + ::fabs(drift(k));
  constexpr std::uint64_t exponent_bits = 0x7ff0000000000000;
  const double unit =
      ScalarLane<1>::from_bits(ScalarLane<1>(total).bits() & exponent_bits).value * 0x1p-52;
  const auto snapped = [unit](double weight) { return ::round(weight / unit) * unit; };

  Operator op{};
  op.linear[2] = 1 + sign * h * equation.damping;
  for (int k = 3; k < 5; ++k) {
    const double even = snapped(equation.mass[k]) + sign * snapped(viscosity(k));
    op.linear[k] = even + sign * snapped(drift(k));
    op.linear[4 - k] = even - sign * snapped(drift(k));
    op.linear[2] -= 2 * even;
  }
  for (int term = 0; term < 2; ++term) {
    const FluxTerm& flux = equation.flux[term];
    const double weight = sign * h * flux.coefficient / flux.divisor;
    op.flux[term] = {weight * flux.stencil.near, weight * flux.stencil.far};
  }
  if (has_one_flux(run.fluxes.form)) {
    op.flux = {{{op.flux[0].near + op.flux[1].near, op.flux[0].far + op.flux[1].far}, {0, 0}}};
  }
  return op;
}

/// Lagrange's polynomial through the nodes that there are. The first node is the present level.
/// A step that does not guess starts each later stage from the value of its last node.
COMPACTON_INLINE GuessWeights guess_weights(const StageRule& stage, const StepShape& shape) {
  const double end = shape.dt / shape.unit;
  const auto exists = [&](const GuessNode& node) {
    return !node.is_level || node.slot <= shape.earlier_levels;
  };
  const auto time_of = [&](const GuessNode& node) {
    return node.is_level ? shape.level_times[node.slot] : node.time * end;
  };
  GuessWeights guess{};
  const GuessNode& last = stage.nodes.back();
  if (shape.earlier_levels == 0 && !last.is_level)
    return {{0, last.slot}, {1 - 1 / last.reach, 1 / last.reach}};
  for (int i = 0; i < level_count; ++i) {
    const GuessNode& node = stage.nodes[i];
    if (!exists(node)) continue;
    double weight = 1;
    for (int j = 0; j < level_count; ++j) {
      if (j == i || !exists(stage.nodes[j])) continue;
      weight *=
          (stage.time * end - time_of(stage.nodes[j])) / (time_of(node) - time_of(stage.nodes[j]));
    }
    if (stage.is_halfway) weight = weight / 2 + (node.slot == stage.base ? 0.5 : 0);
    guess.slot[i] = node.slot;
    guess.weight[i] = weight / node.reach;
    guess.weight[0] += weight * (1 - 1 / node.reach);
  }
  return guess;
}

COMPACTON_INLINE void fill_plan(const RunCoefficients& run, const StepShape& shape,
                                StepPlan& plan) {
  const Rule& rule = run.rule;
  for (int i = 0; i < rule.diagonals; ++i) {
    const double h = rule.diagonal[i] * shape.dt;
    plan.operators[i].implicit = grid_operator(run, h, 1);
    plan.operators[i].mass = grid_operator(run, h, 0);
    plan.operators[i].explicit_half = grid_operator(run, h, -1);
  }
  for (int i = 0; i < rule.stages; ++i) plan.guess[i] = guess_weights(rule.stage[i], shape);
  if (run.is_adaptive()) plan.guess[rule.stages] = {{new_state}, {1}};
}

/// `fill_plan`, compiled once for every kernel that runs on the host.
void fill_plan_on_host(const RunCoefficients& run, const StepShape& shape, StepPlan& plan);

/// A ring's last plan.
struct KeptPlan {
  StepShape shape;
  StepPlan step{};

  [[gnu::always_inline]] const StepPlan& on_host(const RunCoefficients& run,
                                                 const StepShape& wanted) {
    if (!wanted.is_like(shape)) fill_plan_on_host(run, shape = wanted, step);
    return step;
  }
};

}  // namespace compacton::kernels
