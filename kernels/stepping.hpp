// What a discretisation hands to the host, so that its runs can be advanced on the CPU.
#pragma once

#include "compacton/hardware.hpp"
#include "compacton/result.hpp"
#include "kernels/backend.hpp"

namespace compacton::kernels {

namespace cpu {
class SharedRuns;
}
namespace blocks {
struct Programs;
}

/// Holds the levels of one run, and takes its steps on the calling thread.
class Integrator {
 public:
  virtual ~Integrator() = default;
  virtual void write(int column, const double* u) = 0;
  virtual void read(int column, double* u) const = 0;
  /// As `kernels::advance` does.
  virtual Arrival advance(Stop stop, Progress& progress) = 0;

  void load(const RunState& state) {
    for (int age = 0; age < level_count; ++age)
      write(level_column(state.progress.step, age), state.levels[age].data());
  }
  /// The newest levels, into a state that has their sizes and the present progress.
  void store(int levels, RunState& state) const {
    for (int age = 0; age < levels; ++age)
      read(level_column(state.progress.step, age), state.levels[age].data());
  }
};

struct IntegratorOptions {
  InstructionSet instructions;
  cpu::SharedRuns* helpers = nullptr;  ///< Idle threads, to which a large run may be offered.
  StageValues* stages = nullptr;       ///< Gets the value of each solved stage.
};

struct StepVerdict {
  Cause cause;         ///< `none` if the step was taken.
  std::int64_t point;  ///< Where it failed.
};

/// Without a guess, as the last word on a step does.
template <Stepper Ring>
StepResult take_step_afresh(Ring& ring, const RunCoefficients& run, Progress& progress) {
  progress.guess_order = run.is_adaptive() ? 0 : -steps_without_guess;
  return take_step(ring, run, History::loaded, progress);
}

/// `u` is what that step gave. If it was accepted, that becomes the state's newest level.
StepVerdict verdict_on_redone_step(StepResult result, StepVerdict if_unsolved,
                                   std::span<const double> u, std::int64_t points, RunState& state);
/// In size, or else the first that is not finite.
std::int64_t place_of_largest(std::span<const double> values);

struct SteppingBytes {
  std::int64_t integrator, redone_step;
};

/// It must take the number of points and the clock from the coefficients, since a run's companions
/// share it. They must outlive what `start` makes.
class Stepping {
 public:
  virtual ~Stepping() = default;
  virtual std::unique_ptr<Integrator> start(const RunCoefficients& run,
                                            const IntegratorOptions& options) const = 0;
  /// The last word on a step where a backend was stuck. It advances `state`, or leaves its good
  /// levels as they are and says why not.
  virtual StepVerdict redo_step(const RunCoefficients& run, RunState& state,
                                StageValues* stages) const = 0;
  virtual SteppingBytes bytes(const RunCoefficients& run) const = 0;
  /// Null unless the run is a system that a GPU can take.
  virtual const blocks::Programs* programs_for_gpu(const RunCoefficients& /*run*/) const {
    return nullptr;
  }
};

/// The one place that chooses: the run's own, or else the five-point kernels with LAPACK behind
/// them.
const Stepping& stepping_of(const RunCoefficients& run);

}  // namespace compacton::kernels
