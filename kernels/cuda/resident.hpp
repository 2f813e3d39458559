// The memory of one run on the device, with its pinned staging. It is reused by the next run.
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
  /// Sends the task's coefficients and state, and returns the slot that describes them.
  Slot upload(const Stream& stream);
  /// Starts to fetch the newest `levels` levels. `unpack` follows a synchronisation.
  void download(const Progress& progress, int levels, const Stream& stream) const;
  void unpack(const Progress& progress, int levels) const;

  std::ptrdiff_t rows() const { return partition_.rows(); }

 private:
  struct Constants {
    RunCoefficients run;
    KeptPlan plan;
  };

  Partition partition_{};
  std::ptrdiff_t factors_start_ = 0;
  DeviceArray<double> columns_;
  DeviceArray<Constants> run_;
  PinnedArray<double> staged_levels_;
  PinnedArray<Constants> staged_run_;
};

}  // namespace compacton::kernels::cuda
