#include "kernels/cuda/resident.hpp"

#include <algorithm>

#include "kernels/blocks/placed_run.hpp"
#include "kernels/stage_sweeps.hpp"
#include "kernels/stepping.hpp"

namespace compacton::kernels::cuda {

void Resident::make_room(std::size_t size, RunPools& pools) {
  // Rows must start on whole lines of the cache.
  size = (size + warp_lanes - 1) / warp_lanes * warp_lanes;
  if (size <= size_) return;
  size_ = 0;
  memory_.reset();
  memory_ = pools.numbers.take(size);
  size_ = size;
}

/// It is laid out twice, since its size must be known before its addresses.
void Resident::place_system(const RunCoefficients& run, RunPools& pools) {
  const blocks::Programs* programs = run.own_stepping->programs_for_gpu(run);
  if (programs == nullptr) throw DeviceError("it was given a run for which it has no kernel");
  blocks::Arena trial;
  place_run(*programs, run.rule, trial);
  image_size_ = trial.used();
  make_room(image_size_, pools);
  if (image_size_ > image_room_) {
    image_ = pools.images.take(image_size_);
    image_room_ = image_size_;
  }
  std::fill_n(image_.get(), image_size_, 0.0);
  blocks::Arena arena(memory_.get(), image_.get());
  system_ = place_run(*programs, run.rule, arena);
  partition_ = {run.points, warp_lanes, warp_lanes};
  column_count_ = 0;
}

double Resident::system_work() const {
  const double fields = static_cast<double>(unknowns_) / static_cast<double>(partition_.points);
  return fields * fields * (static_cast<double>(partition_.points) / 4 + 200 * fields);
}

void Resident::prepare(const RunCoefficients& run, std::int64_t unknowns, RunPools& pools) {
  unknowns_ = unknowns;
  system_ = nullptr;
  if (run.own_stepping != nullptr) return place_system(run, pools);
  partition_ = {run.points, run.stretches, warp_lanes};
  column_count_ = state_columns(run);
  make_room(state_size() + scratch_size(partition_), pools);
  if (run.fluxes.program == nullptr || program_) return;
  staged_program_ = pools.staged_programs.take(1);
  program_ = pools.programs.take(1);
}

RunCoefficients Resident::send_program(const Stream& stream) const {
  RunCoefficients run = task->coefficients();
  if (is_system()) stream.upload(memory_.get(), image_.get(), image_size_);
  if (is_system() || run.fluxes.program == nullptr) return run;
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
          true,
          system_};
}

}  // namespace compacton::kernels::cuda
