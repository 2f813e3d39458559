#include "kernels/cpu/cpu_backend.hpp"

#include <algorithm>

#include "kernels/band_rows.hpp"
#include "kernels/cpu/float_mode.hpp"
#include "kernels/cpu/ring_storage.hpp"
#include "kernels/stage_sweeps.hpp"

namespace compacton::kernels::cpu {
namespace {

/// Some tens of milliseconds: the host hears of progress, and can interrupt, this often.
constexpr std::int64_t point_steps_between_pauses = 4'000'000;

class CpuBackend final : public Backend {
 public:
  explicit CpuBackend(InstructionSet instructions) : instructions_(instructions) {}

  void work(TaskSource& source) override {
    while (const std::unique_ptr<Task> task = source.next()) carry(*task);
  }

 private:
  void carry(Task& task) const {
    const RunCoefficients& run = task.coefficients();
    RunState& state = task.state();
    RingStorage storage(run.points, state_columns(run), instructions_);
    const std::int64_t slice =
        std::max<std::int64_t>(1, point_steps_between_pauses / (run.points * run.rule.stages));

    Progress progress;
    for (Next next = Next::reload; next != Next::leave;) {
      if (next == Next::reload) {
        progress = state.progress;
        for (int age = 0; age < level_count; ++age) {
          storage.write(level_column(progress.step, age), state.levels[age].data());
        }
      }
      Stop stop = task.next_stop(progress);
      stop.step = std::min(stop.step, progress.step + slice);
      const Arrival arrival = [&] {
        const FlushDenormals mode;
        return storage.kernels().advance(storage.memory(), run, stop, progress);
      }();

      const int levels = levels_in(task.pause(progress, arrival));
      for (int age = 0; age < levels; ++age) {
        storage.read(level_column(progress.step, age), state.levels[age].data());
      }
      state.progress = progress;
      next = levels == 0 ? Next::proceed : task.receive(arrival);
    }
  }

  InstructionSet instructions_;
};

}  // namespace

bool supports(InstructionSet instructions) {
#if defined(__x86_64__)
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (instructions == InstructionSet::avx2) return avx2;
  if (instructions == InstructionSet::avx512) {
    return avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
  }
#endif
  return instructions == InstructionSet::portable;
}

std::unique_ptr<Backend> make_backend(InstructionSet instructions) {
  return std::make_unique<CpuBackend>(instructions);
}

bool step_aside(const RunCoefficients& run, std::vector<double>& u) {
  InstructionSet widest = InstructionSet::portable;
  for (const InstructionSet set : {InstructionSet::avx2, InstructionSet::avx512})
    widest = supports(set) ? set : widest;
  RingStorage storage(run.points, state_columns(run), widest);
  storage.write(level_column(0, 0), u.data());
  Progress progress;
  const FlushDenormals mode;
  if (storage.kernels().advance(storage.memory(), run, {run.steps}, progress) == Arrival::stuck)
    return false;
  storage.read(level_column(progress.step, 0), u.data());
  return true;
}

std::int64_t run_bytes(const RunCoefficients& run) {
  return RingStorage::bytes(run.points, state_columns(run));
}

void solve_unchecked(const SystemBatch& batch, double* solutions, InstructionSet instructions) {
  RingStorage storage(batch.size, system_columns, instructions);
  const FlushDenormals mode;
  for (std::int64_t system = 0; system < batch.count; ++system) {
    for (int column = 0; column < system_columns; ++column) {
      storage.write(column, batch.column(column, system));
    }
    storage.kernels().solve(storage.memory());
    storage.read(rhs_column, solutions + system * batch.size);
  }
}

}  // namespace compacton::kernels::cpu
