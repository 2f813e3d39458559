// Work waits in its stream until something synchronises, the latest moment that CUDA allows.
#include <cuda_runtime.h>
#include <dlfcn.h>

#include <algorithm>
#include <cstring>
#include <ctime>
#include <deque>
#include <map>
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
  struct Work {
    std::function<void()> action;
    std::int64_t number;  ///< In the order of queuing, over all streams.
    bool is_kernel = false, hangs = false;
    unsigned cooperative_blocks = 0;
  };

  int device;
  std::deque<Work> queue;
  double clock = 0;
  std::map<cudaStream_t, std::int64_t> follows =
      {};  ///< New work comes after theirs to that number.
};

struct CUevent_st {
  std::optional<double> time;
  cudaStream_t stream = nullptr;
  std::int64_t number = 0;
};
// NOLINTEND(readability-identifier-naming)

namespace emulator {
namespace {

Settings& current_settings() {
  static Settings kept;
  return kept;
}

/// By device. Once a kernel has faulted, every call gives its error.
std::array<std::atomic<cudaError_t>, 2> sticky_errors;
std::atomic<std::int64_t> work_queued = 0, kernels_queued = 0;
thread_local int current_device = 0;
thread_local std::vector<cudaStream_t> own_streams;

std::atomic<cudaError_t>& sticky_error() {
  return sticky_errors.at(current_device);
}

cudaError_t next_call() {
  if (!settings().has_driver) return cudaErrorInsufficientDriver;
  if (++counts().calls == settings().failing_call) sticky_error() = cudaErrorLaunchFailure;
  return sticky_error();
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

void run_until(cudaStream_t stream, std::int64_t number) {
  std::deque<CUstream_st::Work>& queue = stream->queue;
  while (!queue.empty() && queue.front().number <= number && !queue.front().hangs) {
    const std::function<void()> action = std::move(queue.front().action);
    queue.pop_front();
    try {
      if (sticky_error() == cudaSuccess) action();
    } catch (const Trap&) {
      sticky_error() = cudaErrorLaunchFailure;
    }
  }
}

double thread_seconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

/// Counts the time of standing in for a device. Pinned memory is the host's, and its time real.
template <class Action>
void on_behalf_of(int device, Action action) {
  const double start = thread_seconds();
  action();
  if (device != pinned) counts().host_seconds += thread_seconds() - start;
}

/// False if the stream hangs.
bool drain(cudaStream_t stream) {
  if (stream->queue.empty()) return true;
  on_behalf_of(stream->device, [stream] {
    const DeviceAccess access(stream->device);
    run_until(stream, INT64_MAX);
  });
  return stream->queue.empty();
}

/// Like the real calls, freeing first waits for all work on the device.
cudaError_t free_memory(int device, void* memory) {
  try {
    for (cudaStream_t stream : own_streams) counts().endless_waits += drain(stream) ? 0 : 1;
  } catch (const Violation&) {
    sticky_error() = cudaErrorLaunchFailure;  // Destructors free memory, and cannot throw.
  }
  bool is_released = false;
  on_behalf_of(device, [&] { is_released = release(device, memory); });
  if (!is_released) return cudaErrorInvalidValue;  // It then counts as a leak.
  --counts().live_allocations;
  return sticky_error();
}

cudaError_t allocate_memory(int device, void** memory, std::size_t bytes) {
  const bool fits = device == pinned || bytes_in_use(device) + bytes <= settings().memory;
  return call(++counts().allocations != settings().failing_allocation && fits,
              cudaErrorMemoryAllocation, [&] {
                on_behalf_of(device, [&] { *memory = allocate(device, bytes); });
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
    if (is_live && !has_moved && !settings().evicts_blocks)
      throw Violation("a block waits for one that cannot come");
  }
}

void run_grid(const cudaLaunchConfig_t& config, const std::function<void()>& thread) {
  std::mt19937_64 engine(settings().seed + counts().launches.at(current_device)++);
  std::vector<unsigned> blocks(config.gridDim.x);
  std::iota(blocks.begin(), blocks.end(), 0);
  std::shuffle(blocks.begin(), blocks.end(), engine);
  std::vector<double> busy(settings().multiprocessors);
  // Only a cooperative launch promises that blocks are alive together.
  const std::size_t together = config.numAttrs > 0 && !settings().evicts_blocks ? blocks.size() : 1;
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

/// The blocks of the cooperative grids in other streams that may run beside this one's new work.
unsigned blocks_beside(cudaStream_t stream) {
  unsigned blocks = 0;
  for (cudaStream_t other : own_streams) {
    if (other == stream || other->device != stream->device) continue;
    unsigned most = 0;
    for (const CUstream_st::Work& work : other->queue) {
      if (work.number > stream->follows[other]) most = std::max(most, work.cooperative_blocks);
    }
    blocks += most;
  }
  return blocks;
}

std::int64_t last_kernel_in(cudaStream_t stream) {
  std::int64_t number = 0;
  for (const CUstream_st::Work& work : stream->queue)
    number = work.is_kernel ? work.number : number;
  return number;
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
  for (std::atomic<cudaError_t>& error : sticky_errors) error = cudaSuccess;
  kernels_queued = 0;
  std::construct_at(&counts());
}

cudaError_t enqueue(cudaStream_t stream, std::function<void()> work,
                    const std::vector<const void*>& pointers) {
  for (const void* pointer : pointers) {
    if (!holds(current_device, pointer, 1))
      throw Violation("device code was given memory that is not its device's");
  }
  return call(is_current(stream), cudaErrorInvalidResourceHandle, [&] {
    stream->queue.push_back({std::move(work), ++work_queued});
  });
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
  const unsigned together = config.numAttrs > 0 ? config.gridDim.x : 0;
  if (together > 0) {
    const auto resident =
        static_cast<unsigned>(blocks_a_multiprocessor * settings().multiprocessors);
    if (!settings().launches_cooperatively) return cudaErrorNotSupported;
    if (together > resident) return cudaErrorCooperativeLaunchTooLarge;
    if (together + blocks_beside(config.stream) > resident)
      throw Violation("two cooperative grids are in flight that cannot both be resident");
    ++counts().cooperative_launches;
  }
  const std::int64_t number = ++kernels_queued;
  const auto run = [config, number, thread = std::move(thread)] {
    if (number == settings().faulting_launch) {
      sticky_error() = cudaErrorIllegalAddress;
    } else if (settings().has_threads) {
      run_grid(config, thread);
    } else {
      for (blockIdx = 0; blockIdx.x < config.gridDim.x; ++blockIdx.x) thread();
    }
  };
  if (const cudaError_t status = enqueue(config.stream, run, pointers); status != cudaSuccess)
    return status;
  CUstream_st::Work& work = config.stream->queue.back();
  work.is_kernel = true;
  work.hangs = number == settings().hanging_launch;
  work.cooperative_blocks = together;
  return cudaSuccess;
}

}  // namespace emulator

using namespace emulator;

const char* cudaGetErrorString(cudaError_t error) {
  if (error == cudaErrorMemoryAllocation) return "out of memory";
  if (error == cudaErrorIllegalAddress) return "an illegal memory access was encountered";
  return error == cudaErrorLaunchFailure ? "unspecified launch failure" : "invalid call";
}

cudaError_t cudaGetLastError() {
  return sticky_error();
}

cudaError_t cudaGetDeviceCount(int* count) {
  return call(settings().devices > 0, cudaErrorNoDevice, [&] { *count = settings().devices; });
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device) {
  return call(device >= 0 && device < settings().devices, cudaErrorInvalidDevice, [&] {
    *properties = {
        "emulated", settings().memory,          8,
        0,          settings().multiprocessors, settings().launches_cooperatively ? 1 : 0};
  });
}

cudaError_t cudaSetDevice(int device) {
  const bool exists = device >= 0 && device < settings().devices;
  if (exists) current_device = device;
  return call(exists, cudaErrorInvalidDevice, [] {});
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
    if (upward || settings().download_error == 0) return;
    const std::span numbers(static_cast<double*>(target), bytes / sizeof(double));
    const bool is_field =
        std::all_of(numbers.begin(), numbers.end(), [](double v) { return std::isnormal(v); });
    for (double& number : numbers)
      number = is_field ? number * (1 + settings().download_error) : number;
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

cudaError_t cudaStreamQuery(cudaStream_t stream) {
  if (sticky_error() != cudaSuccess)
    return sticky_error();  // Waiting is no new work, and is not counted.
  bool is_done = false;
  const cudaError_t status = call(is_current(stream), cudaErrorInvalidResourceHandle, [&] {
    for (cudaStream_t other : own_streams) {
      if (other == stream || other->queue.empty()) continue;
      ++counts().overlaps;
      const std::int64_t theirs = last_kernel_in(other);
      counts().late_kernels += theirs > 0 && theirs < last_kernel_in(stream) ? 1 : 0;
    }
    is_done = drain(stream);
  });
  if (status != cudaSuccess) return status;
  return is_done ? sticky_error().load() : cudaErrorNotReady;
}

cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned /*flags*/) {
  if (event->stream == nullptr || event->stream == stream) return next_call();
  stream->follows[event->stream] = event->number;
  return enqueue(stream,
                 [other = event->stream, number = event->number] {
                   if (std::ranges::count(own_streams, other) > 0) run_until(other, number);
                 },
                 {});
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
  const cudaError_t status = enqueue(stream, [=] { event->time = stream->clock; }, {});
  if (status == cudaSuccess) *event = {{}, stream, stream->queue.back().number};
  return status;
}

cudaError_t cudaEventElapsedTime(float* milliseconds, cudaEvent_t start, cudaEvent_t stop) {
  return call(start->time && stop->time, cudaErrorNotReady,
              [&] { *milliseconds = static_cast<float>(1000 * (*stop->time - *start->time)); });
}
