// The one loop that runs every rule's stages, on every backend.
//
// `ring.plan(shape)` gives the plan of a step. `ring.blend(step, blend)` returns max |result|.
#pragma once

#include "kernels/newton_stage.hpp"

namespace compacton::kernels {

enum class StepResult : int { accepted, unsolved, too_large };

COMPACTON_INLINE StepShape next_step_shape(const RunCoefficients& run, const Progress& progress) {
  return {progress.step + 1 == run.steps ? run.last_dt : run.dt,
          run.dt,
          progress.guess_order > 0 ? static_cast<int>(progress.guess_order) : 0,
          {0, -1, -2, -3}};
}

/// Takes one step. If it is not accepted, every level but the oldest is as it was.
template <class Ring>
COMPACTON_INLINE StepResult take_step(Ring& ring, const RunCoefficients& run, History history,
                                      Progress& progress) {
  const StepPlan& plan = ring.plan(next_step_shape(run, progress));
  double amplitude = 0;
  for (int index = 0; index < run.rule.stages; ++index) {
    const StageRule& rule = run.rule.stage[index];
    const Stage stage{progress.step, &rule, &plan.operators[rule.diagonal],
                      progress.guess_order > 0 ? &plan.guess[index] : nullptr, history};
    const StageResult result = solve_stage(ring, run, stage, progress);
    if (!result.solved) return StepResult::unsolved;
    amplitude = rule.then.terms > 0 ? ring.blend(progress.step, rule.then) : result.amplitude;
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
