// The memory of one run on the device. It is reused by the next run.
#pragma once

#include <memory>

#include "kernels/backend.hpp"
#include "kernels/cuda/launches.hpp"
#include "kernels/cuda/pool.hpp"

namespace compacton::kernels::cuda {

struct RunPools {
  Pool<double, Memory::device> numbers;
  Pool<Program, Memory::device> programs;
  Pool<Program, Memory::pinned> staged_programs;
};

class Resident {
 public:
  std::unique_ptr<Task> task;

  /// Makes room for the run. Throws OutOfMemory if the device is too full.
  void prepare(const RunCoefficients& run, RunPools& pools);

  /// The task's coefficients, for the device. Any program of theirs is sent on the way.
  RunCoefficients send_program(const Stream& stream) const;
  /// `run` is where the device has the task's coefficients.
  Slot slot(const RunCoefficients* run) const;

  const Partition& partition() const { return partition_; }

 private:
  std::ptrdiff_t state_size() const {
    return partition_.column_size() * column_count_ * partition_.tiles();
  }

  Partition partition_{};
  int column_count_ = 0;
  std::size_t size_ = 0;
  std::shared_ptr<double> memory_;
  std::shared_ptr<Program> staged_program_, program_;
};

}  // namespace compacton::kernels::cuda
