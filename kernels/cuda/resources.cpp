#include "kernels/cuda/resources.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <thread>

namespace compacton::kernels::cuda {
namespace {

std::atomic<std::uint64_t> hung_devices = 0;  ///< A bit for each.
thread_local std::uint64_t selected_device = 1;

}  // namespace

void select_device(int device) {
  selected_device = std::uint64_t{1} << (static_cast<unsigned>(device) % 64);
  if ((hung_devices & selected_device) != 0) throw DeviceError("it hung earlier in this process");
  check(cudaSetDevice(device), "select the device");
}

bool has_any_device_hung() {
  return hung_devices != 0;
}

/// The runtime has no wait with a limit. Sleeping a sixteenth of the time so far adds at most that.
void Stream::synchronise(double seconds) const {
  using Seconds = std::chrono::duration<double>;
  const auto start = std::chrono::steady_clock::now();
  for (;;) {
    const cudaError_t status = cudaStreamQuery(get());
    if (status != cudaErrorNotReady) return check(status, "finish its work");
    const Seconds waited = std::chrono::steady_clock::now() - start;
    if (waited.count() > seconds) break;
    std::this_thread::sleep_for(std::min(waited / 16, Seconds(0.01)));
  }
  hung_devices |= selected_device;
  throw DeviceError("it did not finish its work within " +
                    std::to_string(std::lround(std::ceil(seconds))) + " s");
}

}  // namespace compacton::kernels::cuda
