// The time rules, as sequences of Newton stages.
#pragma once

#include "kernels/newton_stage.hpp"

namespace compacton::kernels {

enum class StepResult : int { accepted, unsolved, too_large };

/// Takes one step. If it is not accepted, every level but the oldest is as it was.
/// `ring.extend(step, reach)` sets v = u + reach (v - u) and returns max |v|.
template <class Ring>
COMPACTON_INLINE StepResult take_step(Ring& ring, const RunCoefficients& run, History history,
                                      Progress& progress) {
  const StepCoefficients& step = progress.step + 1 == run.steps ? run.last_step : run.regular_step;
  const int stages = run.rule == Rule::tr_bdf2 ? 2 : 1;

  double amplitude = 0;
  for (int index = 0; index < stages; ++index) {
    const Guess guess = progress.guess_order > 0 ? Guess::extrapolated : Guess::old_state;
    const LevelWeights& weights = guess == Guess::extrapolated
                                      ? step.stages[index].guess[progress.guess_order]
                                      : step.stages[0].guess[0];
    const Stage stage{progress.step,
                      &step.implicit,
                      &step.stages[index].known,
                      &weights,
                      index == 0 ? 0 : iterate_age,
                      history};
    const StageResult result = solve_stage(ring, run, stage, guess, progress);
    if (!result.solved) return StepResult::unsolved;
    amplitude = result.amplitude;
    if (index == 0 && run.rule != Rule::trapezoidal) {
      amplitude = ring.extend(progress.step, run.rule == Rule::midpoint ? 2.0 : run.bdf2_reach);
    }
  }
  if (!(amplitude <= run.amplitude_limit)) return StepResult::too_large;

  ++progress.step;
  if (progress.guess_order < level_count - 1) ++progress.guess_order;
  return StepResult::accepted;
}

/// Why a backend handed a run back. A stuck step is for the host to redo with pivoting.
enum class Arrival : int { on_course, stuck };

/// Takes at least one step, and goes on until `stop` or until the iterations reach their limit.
template <class Ring>
COMPACTON_INLINE Arrival advance(Ring& ring, const RunCoefficients& run, std::int64_t stop,
                                 Progress& progress, std::int64_t iteration_limit = INT64_MAX) {
  History history = History::loaded;
  do {
    if (take_step(ring, run, history, progress) != StepResult::accepted) return Arrival::stuck;
    history = History::stepped;
  } while (progress.step < stop && progress.newton_iterations < iteration_limit);
  return Arrival::on_course;
}

}  // namespace compacton::kernels
