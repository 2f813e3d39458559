// The CUDA backend as the host sees it. Every failure throws MachineError.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "compacton/error.hpp"
#include "kernels/backend.hpp"
#include "kernels/system_batch.hpp"

namespace compacton::kernels::cuda {

/// The device has failed, as against a disk that its runs write to.
class DeviceError : public MachineError {
 public:
  using MachineError::MachineError;
};

struct Device {
  int index;
  std::string name, details;
  int multiprocessors;
};

struct Devices {
  std::vector<Device> found;
  std::string why_none;
};

/// Never throws.
Devices find_devices();

/// Empty if the library loads.
std::string why_no_cusparse();

/// Seconds. A launch is meant to take a twentieth of one.
inline constexpr double usual_patience = 60;

struct DeviceLimits {
  std::size_t most_live;
  int most_blocks;  ///< Of a run. Checks lower it, to reach a shape that needs a large sweep.
  double patience;  ///< Seconds to wait for a launch, beside an allowance for its points.
};

/// For runs that have the device's partition.
void work(TaskSource& source, int device, const DeviceLimits& limits);

enum class SolveMethod { block_per_system, thread_per_system, cusparse };

/// Solves without checking. Returns the device's seconds, without transfers or changes of layout.
double solve_unchecked(const SystemBatch& batch, double* solutions, int device, SolveMethod method);

/// Gets the index of a system, a copy of it on the host, and room for its solution.
using SolveAgain = std::function<void(std::int64_t, const SystemBatch&, double*)>;
/// For a batch in device memory, on a `cudaStream_t`, for which it waits. Only the systems that
/// fail their checks travel to the host.
void solve_in_place(const SystemBatch& batch, double* solutions, int device, void* stream,
                    const SolveAgain& again);

std::unique_ptr<FactoredBatch> make_factored_batch(int device);

}  // namespace compacton::kernels::cuda
