// Work waits in its stream until something synchronises, the latest moment that CUDA allows.
#include <cuda_runtime.h>
#include <dlfcn.h>

#include <algorithm>
#include <cstring>
#include <deque>
#include <numeric>
#include <optional>
#include <utility>

#include <cmath>
#include <span>
#include "tests/cuda/emulator/block.hpp"
#include "tests/cuda/emulator/emulator.hpp"
#include "tests/cuda/emulator/memory.hpp"

// NOLINTBEGIN(readability-identifier-naming)
struct CUstream_st {
  int device;
  std::deque<std::function<void()>> queue;
  double clock = 0;
};

struct CUevent_st {
  std::optional<double> time;
};
// NOLINTEND(readability-identifier-naming)

namespace emulator {
namespace {

Settings& current_settings() {
  static Settings kept;
  return kept;
}

std::atomic<bool> device_is_lost = false;
thread_local int current_device = 0;
thread_local std::vector<cudaStream_t> own_streams;

cudaError_t next_call() {
  if (!settings().has_driver) return cudaErrorInsufficientDriver;
  if (++counts().calls == settings().failing_call) device_is_lost = true;
  return device_is_lost ? cudaErrorLaunchFailure : cudaSuccess;
}

/// Does the action, unless the machine has failed or the call's arguments are not `valid`.
template <class Action>
cudaError_t call(bool valid, cudaError_t otherwise, Action action) {
  if (const cudaError_t status = next_call(); status != cudaSuccess) return status;
  if (!valid) return otherwise;
  action();
  return cudaSuccess;
}

template <class Action>
cudaError_t call(Action action) {
  return call(true, cudaSuccess, action);
}

bool is_current(cudaStream_t stream) {
  return stream != nullptr && stream->device == current_device;
}

void drain(cudaStream_t stream) {
  std::deque<std::function<void()>> queue = std::exchange(stream->queue, {});
  if (queue.empty() || device_is_lost) return;
  const DeviceAccess access(stream->device);
  for (const std::function<void()>& work : queue) work();
}

/// Like the real calls, freeing first waits for all work on the device.
cudaError_t free_memory(int device, void* memory) {
  try {
    std::for_each(own_streams.begin(), own_streams.end(), drain);
  } catch (const Violation&) {
    device_is_lost = true;  // Destructors free memory, and cannot throw.
  }
  if (!release(device, memory)) return cudaErrorInvalidValue;  // It then counts as a leak.
  --counts().live_allocations;
  return cudaSuccess;
}

cudaError_t allocate_memory(int device, void** memory, std::size_t bytes) {
  const bool fits = device == pinned || bytes_in_use(device) + bytes <= settings().memory;
  return call(++counts().allocations != settings().failing_allocation && fits,
              cudaErrorMemoryAllocation, [&] {
                *memory = allocate(device, bytes);
                ++counts().live_allocations;
              });
}

constexpr int blocks_a_multiprocessor = 2;

void run_together(std::deque<Block>& blocks, std::mt19937_64& engine) {
  for (bool is_live = true; is_live;) {
    bool has_moved = false;
    is_live = false;
    for (Block& block : blocks) {
      if (block.has_ended()) continue;
      has_moved = block.resume(engine) || has_moved;
      is_live = is_live || !block.has_ended();
    }
    if (is_live && !has_moved) throw Violation("a block waits for one that cannot come");
  }
}

void run_grid(const cudaLaunchConfig_t& config, const std::function<void()>& thread) {
  std::mt19937_64 engine(settings().seed + counts().launches.at(current_device)++);
  std::vector<unsigned> blocks(config.gridDim.x);
  std::iota(blocks.begin(), blocks.end(), 0);
  std::shuffle(blocks.begin(), blocks.end(), engine);
  std::vector<double> busy(settings().multiprocessors);
  // Only a cooperative launch promises that blocks are alive together.
  const std::size_t together = config.numAttrs > 0 ? blocks.size() : 1;
  for (std::size_t first = 0; first < blocks.size(); first += together) {
    std::deque<Block> alive;
    for (std::size_t member = 0; member < together; ++member)
      alive.emplace_back(blocks[first + member], member, config, thread);
    run_together(alive, engine);
    for (const Block& block : alive)
      *std::min_element(busy.begin(), busy.end()) +=
          (block.barriers() + 1) * settings().seconds_per_barrier;
  }
  const double seconds = *std::max_element(busy.begin(), busy.end());
  config.stream->clock += seconds;
  counts().longest_launch = std::max(counts().longest_launch.load(), seconds);
  counts().widest_grid = std::max<std::int64_t>(counts().widest_grid, config.gridDim.x);
}

}  // namespace

const Settings& settings() {
  return current_settings();
}

Counts& counts() {
  static Counts all;
  return all;
}

void reset(const Settings& settings) {
  current_settings() = settings;
  device_is_lost = false;
  std::construct_at(&counts());
}

cudaError_t enqueue(cudaStream_t stream, std::function<void()> work,
                    const std::vector<const void*>& pointers) {
  for (const void* pointer : pointers) {
    if (!holds(current_device, pointer, 1))
      throw Violation("device code was given memory that is not its device's");
  }
  return call(is_current(stream), cudaErrorInvalidResourceHandle,
              [&] { stream->queue.push_back(std::move(work)); });
}

cudaError_t count_resident_blocks(int* blocks) {
  return call([&] { *blocks = blocks_a_multiprocessor; });
}

cudaError_t launch(const cudaLaunchConfig_t& config, std::function<void()> thread,
                   const void* kernel, Arguments arguments,
                   const std::vector<const void*>& pointers) {
  if (settings().substitute) {
    Dl_info symbol{};
    if (dladdr(kernel, &symbol) == 0 || symbol.dli_saddr != kernel)
      throw Violation("a kernel has no exported symbol");
    thread = [name = std::string(symbol.dli_sname), arguments = std::move(arguments)] {
      settings().substitute(name, arguments);
    };
  }
  if (config.gridDim.x == 0 || config.gridDim.x > 0x7fffffff || config.blockDim.x == 0 ||
      config.blockDim.x > 1024 || config.dynamicSmemBytes > most_shared_bytes) {
    return cudaErrorInvalidConfiguration;
  }
  if (config.numAttrs > 0) {
    if (config.gridDim.x >
        static_cast<unsigned>(blocks_a_multiprocessor * settings().multiprocessors))
      return cudaErrorCooperativeLaunchTooLarge;
    ++counts().cooperative_launches;
  }
  return enqueue(
      config.stream, [config, thread = std::move(thread)] { run_grid(config, thread); }, pointers);
}

}  // namespace emulator

using namespace emulator;

const char* cudaGetErrorString(cudaError_t error) {
  if (error == cudaErrorMemoryAllocation) return "out of memory";
  return error == cudaErrorLaunchFailure ? "unspecified launch failure" : "invalid call";
}

cudaError_t cudaGetLastError() {
  return device_is_lost ? cudaErrorLaunchFailure : cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int* count) {
  return call(settings().devices > 0, cudaErrorNoDevice, [&] { *count = settings().devices; });
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device) {
  return call(device >= 0 && device < settings().devices, cudaErrorInvalidDevice, [&] {
    *properties = {"emulated", settings().memory, 8, 0, settings().multiprocessors};
  });
}

cudaError_t cudaSetDevice(int device) {
  return call(device >= 0 && device < settings().devices, cudaErrorInvalidDevice,
              [&] { current_device = device; });
}

cudaError_t cudaSetDeviceFlags(unsigned /*flags*/) {
  return next_call();
}

cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total) {
  return call([&] {
    *total = settings().memory;
    *free = *total - bytes_in_use(current_device);
  });
}

cudaError_t cudaMalloc(void** memory, std::size_t bytes) {
  return allocate_memory(current_device, memory, bytes);
}

cudaError_t cudaMallocHost(void** memory, std::size_t bytes) {
  return allocate_memory(pinned, memory, bytes);
}

cudaError_t cudaFree(void* memory) {
  return free_memory(current_device, memory);
}

cudaError_t cudaFreeHost(void* memory) {
  return free_memory(pinned, memory);
}

cudaError_t cudaMemcpyAsync(void* target, const void* source, std::size_t bytes,
                            cudaMemcpyKind kind, cudaStream_t stream) {
  const bool upward = kind == cudaMemcpyHostToDevice;
  if (!holds(current_device, upward ? target : source, bytes) ||
      !holds(pinned, upward ? source : target, bytes)) {
    throw Violation("a copy must lie within one pinned and one device allocation");
  }
  const auto copy = [=] {
    std::memcpy(target, source, bytes);
    if (upward || !settings().spoils_downloads) return;
    const std::span numbers(static_cast<double*>(target), bytes / sizeof(double));
    const bool is_field =
        std::all_of(numbers.begin(), numbers.end(), [](double v) { return std::isnormal(v); });
    for (double& number : numbers) number = is_field ? number * 1.000001 : number;
  };
  return enqueue(stream, copy, {});
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned /*flags*/) {
  return call([&] { *stream = own_streams.emplace_back(new CUstream_st{current_device, {}}); });
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  std::erase(own_streams, stream);
  delete stream;
  return cudaSuccess;
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return call(is_current(stream), cudaErrorInvalidResourceHandle, [&] {
    for (cudaStream_t other : own_streams)
      counts().overlaps += other != stream && !other->queue.empty() ? 1 : 0;
    drain(stream);
  });
}

cudaError_t cudaEventCreate(cudaEvent_t* event) {
  return call([&] { *event = new CUevent_st; });
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
  delete event;
  return cudaSuccess;
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  event->time.reset();
  return enqueue(stream, [=] { event->time = stream->clock; }, {});
}

cudaError_t cudaEventElapsedTime(float* milliseconds, cudaEvent_t start, cudaEvent_t stop) {
  return call(start->time && stop->time, cudaErrorNotReady,
              [&] { *milliseconds = static_cast<float>(1000 * (*stop->time - *start->time)); });
}
