#pragma once

#include <span>

#include "compacton/hardware.hpp"
#include "kernels/backend.hpp"
#include "kernels/system_batch.hpp"

namespace compacton::kernels::cpu {

bool supports(InstructionSet instructions);

/// What `lower_powers_of`, `step_aside` and the diagnostics use on this thread: the widest set,
/// unless a `UseInstructions` lives.
InstructionSet instructions_in_use();

class UseInstructions {
 public:
  explicit UseInstructions(InstructionSet instructions);
  ~UseInstructions();
  UseInstructions(const UseInstructions&) = delete;
  UseInstructions& operator=(const UseInstructions&) = delete;

 private:
  InstructionSet saved_;
};

class SharedRuns;

/// Advances one run at a time, and offers large ones to idle threads.
void work(TaskSource& source, InstructionSet instructions, SharedRuns& shared_runs);

/// flux(v) / v, with the kernels' own arithmetic.
void lower_powers_of(Power power, std::span<const double> v, double* target);

/// Takes all the steps of `run` from `u`, on the calling thread. If one fails, `u` is left as it
/// was. So it is if adaptive steps number more than `most_steps`.
bool step_aside(const RunCoefficients& run, std::vector<double>& u,
                std::int64_t most_steps = INT64_MAX);

/// Solves without pivoting or checking. Systems have at least `fewest_points` unknowns.
void solve_unchecked(const SystemBatch& batch, double* solutions, InstructionSet instructions);

}  // namespace compacton::kernels::cpu
