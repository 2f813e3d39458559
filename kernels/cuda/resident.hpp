// The memory of one run on the device. It is reused by the next run.
#pragma once

#include <memory>

#include "kernels/backend.hpp"
#include "kernels/cuda/launches.hpp"

namespace compacton::kernels::cuda {

class Resident {
 public:
  std::unique_ptr<Task> task;

  /// Makes room for the run. Throws OutOfMemory if the device is too full.
  void prepare(const RunCoefficients& run);

  /// The task's coefficients, for the device. Any program of theirs is sent on the way.
  RunCoefficients send_program(const Stream& stream) const;
  /// `run` is where the device has the task's coefficients.
  Slot slot(const RunCoefficients* run) const;
  LevelMove move_of(std::int64_t step, int age) const;

  const Partition& partition() const { return partition_; }

 private:
  std::ptrdiff_t state_size() const {
    return partition_.column_size() * column_count_ * partition_.tiles();
  }

  Partition partition_{};
  int column_count_ = 0;
  DeviceArray<double> memory_;
  PinnedArray<Program> staged_program_;
  DeviceArray<Program> program_;
};

}  // namespace compacton::kernels::cuda
