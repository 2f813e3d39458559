#include "kernels/cuda/resident.hpp"

#include <algorithm>

#include "kernels/stage_sweeps.hpp"

namespace compacton::kernels::cuda {

void Resident::prepare(const RunCoefficients& run, RunPools& pools) {
  partition_ = {run.points, run.stretches, warp_lanes};
  column_count_ = state_columns(run);
  // Rows must start on whole lines of the cache.
  const std::size_t size =
      (state_size() + scratch_size(partition_) + warp_lanes - 1) / warp_lanes * warp_lanes;
  if (size > size_) {
    size_ = 0;
    memory_.reset();
    memory_ = pools.numbers.take(size);
    size_ = size;
  }
  if (run.fluxes.program == nullptr || program_) return;
  staged_program_ = pools.staged_programs.take(1);
  program_ = pools.programs.take(1);
}

RunCoefficients Resident::send_program(const Stream& stream) const {
  RunCoefficients run = task->coefficients();
  if (run.fluxes.program == nullptr) return run;
  *staged_program_ = *run.fluxes.program;
  stream.upload(program_.get(), staged_program_.get(), 1);
  run.fluxes.program = program_.get();
  return run;
}

Slot Resident::slot(const RunCoefficients* run) const {
  return {run,
          memory_.get(),
          column_count_,
          memory_.get() + state_size(),
          task->state().progress,
          {},
          0,
          Arrival::on_course,
          {},
          0,
          true};
}

}  // namespace compacton::kernels::cuda
