#include "kernels/cuda/resident.hpp"

#include <algorithm>

#include "kernels/stage_sweeps.hpp"

namespace compacton::kernels::cuda {

void Resident::prepare(const RunCoefficients& run) {
  partition_ = {run.points, run.stretches, warp_lanes};
  column_count_ = state_columns(run);
  const std::size_t size = state_size() + scratch_size(partition_);
  if (size > memory_.size()) {
    memory_ = {};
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
    memory_.reserve(size);
  }
  if (run.fluxes.program == nullptr) return;
  staged_program_.reserve(1);
  program_.reserve(1);
}

RunCoefficients Resident::send_program(const Stream& stream) const {
  RunCoefficients run = task->coefficients();
  if (run.fluxes.program == nullptr) return run;
  staged_program_[0] = *run.fluxes.program;
  stream.upload(program_.data(), staged_program_.data(), 1);
  run.fluxes.program = program_.data();
  return run;
}

Slot Resident::slot(const RunCoefficients* run) const {
  return {run,
          memory_.data(),
          column_count_,
          memory_.data() + state_size(),
          task->state().progress,
          {},
          0,
          Arrival::on_course,
          {}};
}

LevelMove Resident::move_of(std::int64_t step, int age) const {
  return {partition_, memory_.data(), level_column(step, age), column_count_, 0};
}

}  // namespace compacton::kernels::cuda
