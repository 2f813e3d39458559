#include "kernels/cuda/resources.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <mutex>
#include <thread>
#include <vector>

namespace compacton::kernels::cuda {
namespace {

std::atomic<std::uint64_t> hung_devices = 0;  ///< A bit for each.
thread_local std::uint64_t selected_device = 1;

std::mutex streams_mutex;
std::vector<const Stream*> streams;

}  // namespace

void select_device(int device) {
  selected_device = std::uint64_t{1} << (static_cast<unsigned>(device) % 64);
  if ((hung_devices & selected_device) != 0) throw DeviceError("it hung earlier in this process");
  check(cudaSetDevice(device), "select the device");
}

bool has_any_device_hung() {
  return hung_devices != 0;
}

void finish_own_work() {
  std::vector<const Stream*> own;
  {
    const std::scoped_lock lock(streams_mutex);
    for (const Stream* stream : streams) {
      if (stream->user_ == std::this_thread::get_id()) own.push_back(stream);
    }
  }
  for (const Stream* stream : own) stream->synchronise();
}

bool is_safe_to_free() noexcept {
  // After an error that is no hang, another stream may still be at work.
  while (!has_any_device_hung()) {
    try {
      finish_own_work();
      return true;
    } catch (const std::runtime_error&) {
      continue;  // The next call reports it.
    }
  }
  return false;
}

Stream::Stream() : handle_(nullptr) {
  check(cudaStreamCreateWithFlags(&handle_, cudaStreamNonBlocking), "create a stream");
  stream_.reset(handle_);
  enlist();
}

Stream::Stream(cudaStream_t borrowed) : handle_(borrowed) {
  enlist();
}

void Stream::enlist() {
  for (Event* owner : {&start_, &stop_}) {
    cudaEvent_t event = nullptr;
    check(cudaEventCreate(&event), "create an event");
    owner->reset(event);
  }
  const std::scoped_lock lock(streams_mutex);
  streams.push_back(this);
}

Stream::~Stream() {
  is_safe_to_free();  // Its work would otherwise be forgotten, and a later free would wait for it.
  const std::scoped_lock lock(streams_mutex);
  std::erase(streams, this);
}

/// The runtime has no wait with a limit. Sleeping a sixteenth of the time so far adds at most that.
void Stream::synchronise() const {
  using Seconds = std::chrono::duration<double>;
  const auto start = std::chrono::steady_clock::now();
  user_ = std::thread::id();
  for (;;) {
    const cudaError_t status = cudaStreamQuery(handle_);
    if (status != cudaErrorNotReady) return check(status, "finish its work");
    const Seconds waited = std::chrono::steady_clock::now() - start;
    if (waited.count() > patience_) break;
    std::this_thread::sleep_for(std::min(waited / 16, Seconds(0.01)));
  }
  hung_devices |= selected_device;
  throw DeviceError("it did not finish its work within " +
                    std::to_string(std::lround(std::ceil(patience_))) + " s");
}

}  // namespace compacton::kernels::cuda
