// The memory of one run on the device. It is reused by the next run.
#pragma once

#include <memory>

#include "kernels/backend.hpp"
#include "kernels/cuda/launches.hpp"
#include "kernels/cuda/pool.hpp"

namespace compacton::kernels::cuda {

struct RunPools {
  Pool<double, Memory::device> numbers;
  Pool<double, Memory::pinned> images;
  Pool<Program, Memory::device> programs;
  Pool<Program, Memory::pinned> staged_programs;
};

class Resident {
 public:
  std::unique_ptr<Task> task;

  /// Makes room for the run. Throws OutOfMemory if the device is too full.
  void prepare(const RunCoefficients& run, std::int64_t unknowns, RunPools& pools);

  /// The task's coefficients, for the device. Any program of theirs is sent on the way.
  RunCoefficients send_program(const Stream& stream) const;
  /// `run` is where the device has the task's coefficients.
  Slot slot(const RunCoefficients* run) const;

  /// A system has one stretch here for each thread of its warp.
  const Partition& partition() const { return partition_; }
  std::int64_t unknowns() const { return unknowns_; }
  bool is_system() const { return system_ != nullptr; }
  /// Of an iteration, counted in the rows of a five-point sweep that one thread takes.
  double system_work() const;

 private:
  void make_room(std::size_t size, RunPools& pools);
  void place_system(const RunCoefficients& run, RunPools& pools);
  std::ptrdiff_t state_size() const {
    return partition_.column_size() * column_count_ * partition_.tiles();
  }

  Partition partition_{};
  int column_count_ = 0;
  std::int64_t unknowns_ = 0;
  std::size_t size_ = 0, image_size_ = 0, image_room_ = 0;
  std::shared_ptr<double> memory_, image_;
  const blocks::PlacedRun* system_ = nullptr;
  std::shared_ptr<Program> staged_program_, program_;
};

}  // namespace compacton::kernels::cuda
