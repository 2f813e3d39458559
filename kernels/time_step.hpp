// The one loop that runs every rule's stages, on every backend.
#pragma once

#include "kernels/newton_stage.hpp"
#include "kernels/step_control.hpp"

namespace compacton::kernels {

enum class StepResult : int { accepted, unsolved, too_large, collapsed };

COMPACTON_INLINE StepShape next_step_shape(const RunCoefficients& run, const Progress& progress) {
  const int earlier_levels = progress.guess_order > 0 ? static_cast<int>(progress.guess_order) : 0;
  if (run.is_adaptive()) return adaptive_step_shape(run, progress.control, earlier_levels);
  return {progress.step + 1 == run.steps ? run.last_dt : run.dt,
          run.dt,
          earlier_levels,
          {0, -1, -2, -3}};
}

COMPACTON_INLINE bool is_finished(const RunCoefficients& run, const Progress& progress) {
  return run.is_adaptive() ? progress.control.times[0] == run.duration : progress.step == run.steps;
}

COMPACTON_INLINE bool is_within_limit(const RunCoefficients& run, const Progress& progress,
                                      double dt, double amplitude) {
  if (amplitude <= run.amplitude_limit || run.doubling_rate == 0)
    return amplitude <= run.amplitude_limit;
  const double t = dt + (run.is_adaptive() ? progress.control.times[0]
                                           : run.dt * static_cast<double>(progress.step));
  const double doublings = run.doubling_rate * t;
  return amplitude <=
         run.amplitude_limit *
             fractional_power(ScalarLane<1>(2), doublings < 1000 ? doublings : 1000).value;
}

/// The user's time at this share of the next step. The end of one step is the start of the next to
/// the bit, so it does not matter whether a ring has kept its fluxes.
COMPACTON_INLINE double time_at(const RunCoefficients& run, const Progress& progress, double dt,
                                double share) {
  if (run.is_adaptive()) return run.t_start + (progress.control.times[0] + share * dt);
  return run.t_start + (static_cast<double>(progress.step) + share * (dt / run.dt)) * run.dt;
}

COMPACTON_INLINE double share_of_step(const Rule& rule, const StageRule& stage) {
  if (stage.is_halfway) return (stage.base_time + stage.time) / 2;
  return &stage == &rule.stage[rule.stages - 1] ? 1
                                                : stage.time;  // A table's sum may be an ulp off.
}

struct Attempt {
  bool solved;
  double amplitude, error;
};

/// Runs the stages, and then the estimate as one more, so that a kernel holds one Newton loop.
template <Stepper Ring>
COMPACTON_INLINE Attempt attempt_step(Ring& ring, const RunCoefficients& run, const StepPlan& plan,
                                      double length, History history, Progress& progress) {
  const InMemory<double> dt = length;
  InMemory<double> amplitude = 0;
  for (InMemory<int> index = 0; index < run.rule.stages + (run.is_adaptive() ? 1 : 0);
       index = index + 1) {
    const InMemory<bool> estimates = index == run.rule.stages;
    const StageRule& rule = estimates ? run.rule.estimate.stage : run.rule.stage[index];
    const bool guesses = index > 0 || progress.guess_order > 0;
    const Stage stage{progress.step,
                      &rule,
                      &plan.operators[rule.diagonal],
                      guesses ? &plan.guess[index] : nullptr,
                      index > 0 && history == History::loaded ? History::set_up : history,
                      time_at(run, progress, dt, 0),
                      time_at(run, progress, dt, share_of_step(run.rule, rule))};
    const StageResult result = solve_stage(
        ring, run, stage, estimates ? Iterate::once : Iterate::until_converged, progress);
    if (estimates) return {true, amplitude, result.update};
    if (!result.solved) return {false, 0, 0};
    if constexpr (requires { ring.tell_solved(stage); }) ring.tell_solved(stage);
    const bool leads_to_estimate = run.is_adaptive() && index + 1 == run.rule.stages;
    const Blend& blend = leads_to_estimate ? run.rule.estimate.base : rule.then;
    const double blended = blend.terms > 0 ? ring.blend(progress.step, blend) : 0;
    amplitude = rule.then.terms > 0 ? blended : result.amplitude;
  }
  return {true, amplitude, 0};
}

/// Takes one step. If it is not accepted, every level but the oldest is as it was.
template <Stepper Ring>
COMPACTON_INLINE StepResult take_step(Ring& ring, const RunCoefficients& run, History known_history,
                                      Progress& progress) {
  InMemory<History> history = known_history;
  StepControl& control = progress.control;
  for (InMemory<bool> is_retry = false;; is_retry = true) {
    if (has_collapsed(run, control)) return StepResult::collapsed;
    const StepShape shape = next_step_shape(run, progress);
    const InMemory<bool> guesses = shape.earlier_levels > 0;
    const InMemory<double> dt = shape.dt;
    const Attempt attempt = attempt_step(ring, run, ring.plan(shape), dt, history, progress);
    if (!attempt.solved && !run.is_adaptive()) {
      if (progress.guess_order > 0 || !guesses) return StepResult::unsolved;
      history = History::loaded;  // A guess strayed, so the step starts again without any.
      continue;
    }
    double factor = 1;
    if (run.is_adaptive()) {
      const double error =
          attempt.error == 0 ? 0 : attempt.error / (run.dt_tolerance * attempt.amplitude);
      factor = attempt.solved ? step_factor(error, run.rule.estimate.order) : 0.25;
      if (!(attempt.solved && error <= 1)) {
        ++control.rejected_steps;
        control.dt = factor * dt;
        if (progress.guess_order == new_state) --progress.guess_order;
        continue;
      }
    }
    if (!is_within_limit(run, progress, dt, attempt.amplitude)) return StepResult::too_large;
    if (run.is_adaptive()) accept_step(run, dt, is_retry && factor > 1 ? 1 : factor, control);
    ++progress.step;
    if (progress.guess_order < level_count - 1) ++progress.guess_order;
    return StepResult::accepted;
  }
}

/// How far past its start a step may evaluate the equation, in lengths of the step. A stage may lie
/// a little beyond the end, and an adaptive step may be stretched.
inline constexpr double step_reach = 1.07;

COMPACTON_INLINE bool comes_near(const RunCoefficients& run, const Progress& progress,
                                 double barrier) {
  const StepControl& control = progress.control;
  if (!run.is_adaptive())
    return (static_cast<double>(progress.step) + step_reach) * run.dt >= barrier;
  return control.times[0] + step_reach * (control.dt > 0 ? control.dt : run.dt) >= barrier;
}

/// Why a backend handed a run back. A stuck step is for the host: to take in pieces if it comes
/// near the barrier, and otherwise to redo with pivoting.
enum class Arrival : int { on_course, stuck };

/// Takes steps until `stop`, or until the iterations reach their limit. Unless it is stuck, it
/// takes at least one.
template <Stepper Ring>
COMPACTON_INLINE Arrival advance(Ring& ring, const RunCoefficients& run, const Stop& stop,
                                 Progress& progress,
                                 const std::int64_t& iteration_limit = INT64_MAX) {
  InMemory<History> history = History::loaded;
  do {
    if (comes_near(run, progress, stop.barrier) ||
        take_step(ring, run, history, progress) != StepResult::accepted)
      return Arrival::stuck;
    history = run.is_adaptive() ? History::set_up : History::stepped;
  } while (progress.step < stop.step && progress.control.times[0] < stop.t &&
           progress.newton_iterations < iteration_limit);
  return Arrival::on_course;
}

}  // namespace compacton::kernels
