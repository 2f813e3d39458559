#include "kernels/cpu/cpu_backend.hpp"

#include <algorithm>
#include <utility>

#include "kernels/band_rows.hpp"
#include "kernels/cpu/float_mode.hpp"
#include "kernels/cpu/ring_storage.hpp"
#include "kernels/stage_sweeps.hpp"
#include "kernels/stepping.hpp"

namespace compacton::kernels::cpu {
namespace {

/// Some tens of milliseconds: the host hears of progress, and can interrupt, this often.
constexpr std::int64_t point_steps_between_pauses = 4'000'000;

InstructionSet widest_instructions() {
  if (supports(InstructionSet::avx512)) return InstructionSet::avx512;
  return supports(InstructionSet::avx2) ? InstructionSet::avx2 : InstructionSet::portable;
}

thread_local InstructionSet thread_instructions = widest_instructions();

void carry(Task& task, const IntegratorOptions& options) {
  const RunCoefficients& run = task.coefficients();
  RunState& state = task.state();
  const auto integrator = stepping_of(run).start(run, options);
  const std::int64_t slice =
      std::max<std::int64_t>(1, point_steps_between_pauses / (run.points * run.rule.stages));

  for (Next next = Next::reload; next != Next::leave;) {
    if (next == Next::reload) integrator->load(state);
    Progress progress = state.progress;
    Stop stop = task.next_stop(progress);
    stop.step = std::min(stop.step, progress.step + slice);
    const Arrival arrival = integrator->advance(stop, progress);
    const int levels = levels_in(task.pause(progress, arrival));
    state.progress = progress;
    integrator->store(levels, state);
    next = levels == 0 ? Next::proceed : task.receive(arrival);
  }
}

}  // namespace

bool supports(InstructionSet instructions) {
#if defined(__x86_64__)
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (instructions == InstructionSet::avx2) return avx2;
  if (instructions == InstructionSet::avx512)
    return avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
#endif
  return instructions == InstructionSet::portable;
}

InstructionSet instructions_in_use() {
  return thread_instructions;
}

UseInstructions::UseInstructions(InstructionSet instructions)
    : saved_(std::exchange(thread_instructions, instructions)) {}

UseInstructions::~UseInstructions() {
  thread_instructions = saved_;
}

void work(TaskSource& source, InstructionSet instructions, SharedRuns& shared_runs) {
  while (const std::unique_ptr<Task> task = source.next(true))
    carry(*task, {instructions, &shared_runs});
}

void lower_powers_of(Power power, std::span<const double> v, double* target) {
  constexpr std::ptrdiff_t group = 32;
  const KernelSet& kernels = kernels_for(group, thread_instructions);
  const std::ptrdiff_t whole = std::ssize(v) / group * group;
  if (whole > 0) kernels.lower_powers(power, v.data(), target, whole);
  if (whole == std::ssize(v)) return;
  std::array<std::array<double, group>, 2> rest{};
  std::copy(v.begin() + whole, v.end(), rest[0].begin());
  kernels.lower_powers(power, rest[0].data(), rest[1].data(), group);
  std::copy_n(rest[1].begin(), std::ssize(v) - whole, target + whole);
}

bool step_aside(const RunCoefficients& run, std::vector<double>& u, std::int64_t most_steps) {
  const auto integrator = stepping_of(run).start(run, {thread_instructions});
  integrator->write(level_column(0, 0), u.data());
  Progress progress;
  const Stop end{run.is_adaptive() ? most_steps : run.steps, run.duration};
  if (integrator->advance(end, progress) == Arrival::stuck || !is_finished(run, progress))
    return false;
  integrator->read(level_column(progress.step, 0), u.data());
  return true;
}

void solve_unchecked(const SystemBatch& batch, double* solutions, InstructionSet instructions) {
  RingStorage storage(batch.size, stretches_for(batch.size, RingPartition::cpu), system_columns,
                      instructions);
  const FlushDenormals mode;
  for (std::int64_t system = 0; system < batch.count; ++system) {
    for (int column = 0; column < system_columns; ++column)
      storage.write(column, batch.column(column, system));
    storage.kernels().solve(storage.memory());
    storage.read(rhs_column, solutions + system * batch.size);
  }
}

}  // namespace compacton::kernels::cpu
