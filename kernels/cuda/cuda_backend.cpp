#include "kernels/cuda/cuda_backend.hpp"

#include <algorithm>
#include <deque>

#include "kernels/cuda/run_group.hpp"

namespace compacton::kernels::cuda {
namespace {

/// Two groups take turns, so the host looks at the runs of one while the device steps the other.
class CudaBackend final : public Backend {
 public:
  CudaBackend(int device, std::size_t most_live, int most_blocks)
      : device_(device), most_live_(most_live), most_blocks_(most_blocks) {}

  void work(TaskSource& source) override {
    check(cudaSetDevice(device_), "select the device");
    check(cudaSetDeviceFlags(cudaDeviceScheduleBlockingSync), "set the device's flags");
    cudaDeviceProp properties{};
    check(cudaGetDeviceProperties(&properties, device_), "describe the device");
    const int multiprocessors = properties.multiProcessorCount;
    const int slots =
        static_cast<int>(std::min<std::size_t>(most_live_, std::size_t{32} * multiprocessors));
    for (const int capacity : {slots - slots / 2, slots / 2}) {
      if (capacity > 0) groups_.emplace_back(capacity, multiprocessors, most_blocks_);
    }
    do {
      for (RunGroup& group : groups_) {
        group.collect(source);
        fill(group, source);
        group.launch();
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
    while (!group.is_full() && !exhausted_) {
      if (!waiting_) waiting_ = source.next(is_idle());
      exhausted_ = !waiting_ && is_idle();
      if (!waiting_) return;
      try {
        group.admit(waiting_);
      } catch (const OutOfMemory&) {
        if (released && is_idle()) throw;
        if (released) return;
        for (RunGroup& any : groups_) any.release_vacant();
        released = true;
      }
    }
  }

  int device_;
  std::size_t most_live_;
  int most_blocks_;
  std::deque<RunGroup> groups_;
  std::unique_ptr<Task> waiting_;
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
    devices.found.push_back({index, properties.name,
                             "sm_" + std::to_string(10 * properties.major + properties.minor) +
                                 ", " + std::to_string(properties.multiProcessorCount) +
                                 " multiprocessors, " +
                                 std::to_string(properties.totalGlobalMem >> 20U) + " MiB"});
  }
  return devices;
}

std::unique_ptr<Backend> make_backend(int device, std::size_t most_live, int most_blocks) {
  return std::make_unique<CudaBackend>(device, most_live, most_blocks);
}

}  // namespace compacton::kernels::cuda
