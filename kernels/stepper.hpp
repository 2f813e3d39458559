// What the loop over stages and Newton's control ask of whoever holds a run's field.
#pragma once

#include <concepts>

#include "kernels/step_plan.hpp"

namespace compacton::kernels {

/// Levels rotate through their columns as steps pass. Age 0 is the present.
COMPACTON_INLINE int level_column(std::int64_t step, int age) {
  return static_cast<int>(static_cast<std::uint64_t>(age - step) % level_count);
}

COMPACTON_INLINE int slot_column(std::int64_t step, int slot) {
  return slot < level_count ? level_column(step, slot) : slot;
}

/// What a ring holds beside its levels: nothing, what depends on x alone, or after a step also the
/// fluxes of its present level.
enum class History : int { loaded, set_up, stepped };

struct Stage {
  std::int64_t step;
  const StageRule* rule;
  const StageOperators* operators;
  const GuessWeights* guess;  ///< Null to start from the old state.
  History history;
  double old_time, time;  ///< Of the present level, and of the unknown.
};

enum class Start : int { new_stage, old_state, last_iterate };

/// Max norms of one iteration. `residual` is NaN if any number in the iterate is not finite.
struct Norms {
  double residual_before, update, residual, amplitude;
};

COMPACTON_INLINE Norms worse(const Norms& a, const Norms& b) {
  return {worse(a.residual_before, b.residual_before), worse(a.update, b.update),
          worse(a.residual, b.residual), worse(a.amplitude, b.amplitude)};
}

/// A stepper holds the slots of one run, each in its `slot_column`, and does the arithmetic of a
/// stage, F v + h G(v) = known. It decides nothing. It promises:
///
/// - `plan` is called before each try of a step, and its result lasts until the next call.
/// - `iterate` takes the stage's target slot one iteration nearer to the root, and writes no other
///   slot. For a new stage it first makes `known`, and starts from the guess if there is one. It
///   never throws: a singular or overflowing iteration has a residual of NaN.
/// - `term_size` bounds the terms that cancel in a row of the residual, where max |v| is the given
///   amplitude. A residual is judged against it.
/// - `blend` fills the recipe's target slot, and returns its max norm.
/// - Its results depend on nothing but the levels and these arguments, so that a run can be set
///   aside after any step and go on to the same bits.
///
/// It may also have `tell_solved(stage)`, which is called before a solved stage is blended. On a
/// GPU all threads of a run make each call together, and get the same result.
template <class Ring>
concept Stepper = requires(Ring& ring, const StepShape& shape, const Stage& stage, Start start,
                           double amplitude, std::int64_t step, const Blend& recipe) {
  { ring.plan(shape) } -> std::same_as<const StepPlan&>;
  { ring.iterate(stage, start) } -> std::same_as<Norms>;
  { ring.term_size(stage, amplitude) } -> std::same_as<double>;
  { ring.blend(step, recipe) } -> std::same_as<double>;
};

}  // namespace compacton::kernels
