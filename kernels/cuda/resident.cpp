#include "kernels/cuda/resident.hpp"

#include <algorithm>

#include "kernels/stage_sweeps.hpp"

namespace compacton::kernels::cuda {

void Resident::prepare(const RunCoefficients& run) {
  partition_ = block_partition(run.points);
  factors_start_ = state_columns(run) * partition_.column_size();
  const std::size_t size = factors_start_ + partition_.rows() * factor_columns * block_threads;
  if (size > columns_.size()) {
    columns_ = {};
    std::size_t free = 0;
    std::size_t total = 0;
    check(cudaMemGetInfo(&free, &total), "read the free memory");
    const std::size_t needed = size * sizeof(double);
    if (needed + total / 50 > free) {  // The driver and the display need some too.
      throw OutOfMemory("a run of " + std::to_string(run.points) + " points needs " +
                        std::to_string(needed >> 10U) +
                        " KiB on the GPU, which is out of memory with " +
                        std::to_string(free >> 10U) + " KiB free");
    }
    columns_.reserve(size);
  }
  run_.reserve(1);
  staged_run_.reserve(1);
  staged_levels_.reserve(level_count * partition_.column_size());
}

Slot Resident::upload(const Stream& stream) {
  const RunState& state = task->state();
  for (int age = 0; age < level_count; ++age) {
    const int column = level_column(state.progress.step, age);
    for (int stretch = 0; stretch < partition_.stretches; ++stretch) {
      partition_.scatter(stretch, state.levels[age].data(),
                         &staged_levels_[partition_.offset(stretch, column, 0)]);
    }
  }
  staged_run_[0] = {task->coefficients(), {}};
  stream.upload(columns_.data(), staged_levels_.data(), level_count * partition_.column_size());
  stream.upload(run_.data(), staged_run_.data(), 1);
  return {&run_.data()->run,
          &run_.data()->plan,
          columns_.data(),
          columns_.data() + factors_start_,
          state.progress,
          {},
          0,
          Arrival::on_course};
}

void Resident::download(const Progress& progress, int levels, const Stream& stream) const {
  for (int age = 0; age < levels; ++age) {
    const std::ptrdiff_t start = level_column(progress.step, age) * partition_.column_size();
    stream.download(staged_levels_.data() + start, columns_.data() + start,
                    partition_.column_size());
  }
}

void Resident::unpack(const Progress& progress, int levels) const {
  RunState& state = task->state();
  state.progress = progress;
  for (int age = 0; age < levels; ++age) {
    const int column = level_column(progress.step, age);
    for (int stretch = 0; stretch < partition_.stretches; ++stretch) {
      partition_.gather(stretch, &staged_levels_[partition_.offset(stretch, column, 0)],
                        state.levels[age].data());
    }
  }
}

}  // namespace compacton::kernels::cuda
