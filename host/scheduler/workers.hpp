// The cores or GPUs that run a job, one thread for each.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "compacton/hardware.hpp"
#include "host/scheduler/job.hpp"
#include "kernels/cuda/cuda_backend.hpp"

namespace compacton {

class WorkClock;
using Tick = std::function<void()>;

struct Workers {
  InstructionSet instructions = InstructionSet::portable;
  int threads = 1;
  std::vector<int> devices;
  std::string description;
  RingPartition partition = RingPartition::cpu;  ///< Devices need their own.
  bool cpu_steps_too = false;  ///< Beside devices. Otherwise its threads only measure and write.
  int most_blocks = 1 << 30;   ///< Of a run on a device.
  WorkClock* clock = nullptr;
  bool outlives_devices = false;  ///< If they fail, the CPU finishes. Otherwise that is an error.
  double patience = kernels::cuda::usual_patience;

  /// As `description`, without the devices.
  std::string cpu_description() const;

  /// Returns once the queue is empty, or the job is stopped and its runs are set aside. Calls
  /// `tick` on this thread every `tick_seconds`. The first error stops the job, and is rethrown.
  void execute(Job& job, const Tick& tick, double tick_seconds = 0.02) const;
};

/// How many such runs fit in memory at once, and at least one.
std::size_t runs_that_fit(double run_memory);

}  // namespace compacton
