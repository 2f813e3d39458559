#include "kernels/cuda/cuda_backend.hpp"

#include <algorithm>
#include <deque>

#include "kernels/cuda/run_group.hpp"

namespace compacton::kernels::cuda {
namespace {

/// Two groups take turns, so the host looks at the runs of one while the device steps the other.
class CudaBackend {
 public:
  CudaBackend(int device, const DeviceLimits& limits) : device_(device), limits_(limits) {}

  void work(TaskSource& source) {
    select_device(device_);
    cudaDeviceProp properties{};
    check(cudaGetDeviceProperties(&properties, device_), "describe the device");
    if (properties.cooperativeLaunch == 0) limits_.most_blocks = 1;
    const int multiprocessors = properties.multiProcessorCount;
    const int slots = static_cast<int>(
        std::min<std::size_t>(limits_.most_live, std::size_t{32} * multiprocessors));
    for (const int capacity : {slots - slots / 2, slots / 2}) {
      if (capacity > 0) groups_.emplace_back(capacity, multiprocessors, limits_);
    }
    do {
      for (RunGroup& group : groups_) {
        const RunGroup& other = &group == &groups_.front() ? groups_.back() : groups_.front();
        group.collect(source);
        fill(group, source);
        group.launch(source, other);
      }
    } while (!is_idle());
  }

 private:
  bool is_idle() const {
    return std::all_of(groups_.begin(), groups_.end(),
                       [](const RunGroup& group) { return group.is_empty(); });
  }

  /// A run that finds no memory waits for others to finish. Alone on the device, it is an error.
  void fill(RunGroup& group, TaskSource& source) {
    bool released = false;
    while (group.room() > 0 && !exhausted_) {
      if (waiting_.empty()) waiting_ = source.several(group.room(), is_idle());
      exhausted_ = waiting_.empty() && is_idle();
      if (waiting_.empty()) return;
      try {
        group.admit(waiting_.front());
        waiting_.pop_front();
      } catch (const OutOfMemory&) {
        if (released && is_idle()) throw;
        if (released) return;
        for (RunGroup& any : groups_) any.release_vacant();
        released = true;
      }
    }
  }

  int device_;
  DeviceLimits limits_;
  std::deque<RunGroup> groups_;
  Tasks waiting_;
  bool exhausted_ = false;
};

}  // namespace

Devices find_devices() {
  Devices devices;
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaErrorInsufficientDriver) {
    devices.why_none = std::string("there is no NVIDIA driver, or it is older than version ") +
                       (CUDART_VERSION >= 13000 ? "580, which CUDA 13" : "525, which CUDA 12") +
                       " needs";
  } else if (status != cudaSuccess) {
    devices.why_none = std::string("CUDA finds no device: ") + cudaGetErrorString(status);
  } else {
    devices.why_none = "CUDA finds no device";
  }
  for (int index = 0; status == cudaSuccess && index < count; ++index) {
    cudaDeviceProp properties{};
    if (cudaGetDeviceProperties(&properties, index) != cudaSuccess) continue;
    devices.found.push_back(
        {index, properties.name,
         "sm_" + std::to_string(10 * properties.major + properties.minor) + ", " +
             std::to_string(properties.multiProcessorCount) + " multiprocessors, " +
             std::to_string(properties.totalGlobalMem >> 20U) + " MiB" +
             (properties.cooperativeLaunch != 0 ? "" : ", no cooperative launches"),
         properties.multiProcessorCount});
  }
  return devices;
}

void work(TaskSource& source, int device, const DeviceLimits& limits) {
  CudaBackend(device, limits).work(source);
}

}  // namespace compacton::kernels::cuda
