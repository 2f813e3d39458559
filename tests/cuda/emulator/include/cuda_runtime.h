// Stands in for the CUDA runtime, so that the host compiler builds the backend's own sources.
// It declares only what the backend uses, with the toolkit's names and signatures.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <tuple>
#include <utility>
#include <vector>

#include "tests/cuda/emulator/emulator.hpp"

// NOLINTBEGIN(readability-identifier-naming,modernize-avoid-c-arrays)
#define __global__
#define __device__
#define __host__
#define __launch_bounds__(...)
#define __shared__ thread_local
#define __syncthreads() ::emulator::barrier(__FILE__, __LINE__, 0)
#define __syncthreads_or(vote) ::emulator::barrier(__FILE__, __LINE__, vote)
#define __threadfence() ::emulator::fence(__FILE__, __LINE__)
#define __nanosleep(time) ::emulator::wait_for_other_blocks()
#define __trap() ::emulator::trap()
#define clock64() ::emulator::clock_cycles()
#define CUDART_VERSION 13000

enum cudaError_t {
  cudaSuccess = 0,
  cudaErrorInvalidValue = 1,
  cudaErrorMemoryAllocation = 2,
  cudaErrorInvalidConfiguration = 9,
  cudaErrorInsufficientDriver = 35,
  cudaErrorNoDevice = 100,
  cudaErrorInvalidDevice = 101,
  cudaErrorInvalidResourceHandle = 400,
  cudaErrorNotReady = 600,
  cudaErrorIllegalAddress = 700,
  cudaErrorLaunchFailure = 719,
  cudaErrorCooperativeLaunchTooLarge = 720,
  cudaErrorNotSupported = 801
};
enum cudaMemcpyKind { cudaMemcpyHostToDevice = 1, cudaMemcpyDeviceToHost = 2 };
inline constexpr unsigned cudaStreamNonBlocking = 1;

struct CUstream_st;
struct CUevent_st;
using cudaStream_t = CUstream_st*;
using cudaEvent_t = CUevent_st*;

struct dim3 {
  unsigned x;
  constexpr dim3(unsigned size = 1) : x(size) {}
};
extern thread_local constinit dim3 threadIdx, blockIdx, blockDim;

struct cudaDeviceProp {
  char name[256];
  std::size_t totalGlobalMem;
  int major, minor, multiProcessorCount, cooperativeLaunch;
};

enum cudaLaunchAttributeID { cudaLaunchAttributeIgnore = 0, cudaLaunchAttributeCooperative = 2 };

struct cudaLaunchAttribute {
  cudaLaunchAttributeID id;
  struct {
    int cooperative;
  } val;
};

struct cudaLaunchConfig_t {
  dim3 gridDim, blockDim;
  std::size_t dynamicSmemBytes;
  cudaStream_t stream;
  cudaLaunchAttribute* attrs;
  unsigned numAttrs;
};

const char* cudaGetErrorString(cudaError_t error);
cudaError_t cudaGetLastError();
cudaError_t cudaGetDeviceCount(int* count);
cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device);
cudaError_t cudaSetDevice(int device);
cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total);
cudaError_t cudaMalloc(void** memory, std::size_t bytes);
cudaError_t cudaMallocHost(void** memory, std::size_t bytes);
cudaError_t cudaFree(void* memory);
cudaError_t cudaFreeHost(void* memory);
cudaError_t cudaMemcpyAsync(void* target, const void* source, std::size_t bytes,
                            cudaMemcpyKind kind, cudaStream_t stream);
cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned flags);
cudaError_t cudaStreamDestroy(cudaStream_t stream);
cudaError_t cudaStreamQuery(cudaStream_t stream);
cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned flags);
cudaError_t cudaEventCreate(cudaEvent_t* event);
cudaError_t cudaEventDestroy(cudaEvent_t event);
cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream);
cudaError_t cudaEventElapsedTime(float* milliseconds, cudaEvent_t start, cudaEvent_t stop);

/// Only signals between blocks use this, so it is held to their rule: a fence on either side.
unsigned long long atomicAdd(unsigned long long* counter, unsigned long long value);

inline unsigned long long atomicMax(unsigned long long* target, unsigned long long value) {
  return std::exchange(*target, std::max(*target, value));
}

namespace emulator {

int barrier(const char* file, int line, int vote);
void fence(const char* file, int line);
void wait_for_other_blocks();
long long clock_cycles();
[[noreturn]] void trap();
cudaError_t count_resident_blocks(int* blocks);

cudaError_t launch(const cudaLaunchConfig_t& config, std::function<void()> thread,
                   const void* kernel, Arguments arguments,
                   const std::vector<const void*>& pointers);
/// Queues work that a library does on the device. The pointers must be to device memory.
cudaError_t enqueue(cudaStream_t stream, std::function<void()> work,
                    const std::vector<const void*>& pointers);

}  // namespace emulator

template <class Kernel>
cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessor(int* blocks, Kernel /*kernel*/,
                                                          int /*threads*/,
                                                          std::size_t /*shared_bytes*/) {
  return emulator::count_resident_blocks(blocks);
}

template <class... Parameters, class... Arguments>
cudaError_t cudaLaunchKernelEx(const cudaLaunchConfig_t* config, void (*kernel)(Parameters...),
                               Arguments&&... arguments) {
  static_assert(sizeof(std::tuple<Parameters...>) <= 4096 &&
                (std::is_trivially_copyable_v<Parameters> && ...));
  std::vector<const void*> pointers;
  emulator::Arguments bytes;
  const auto note = [&]<class Argument>(const Argument& argument) {
    if constexpr (std::is_pointer_v<Argument>) pointers.push_back(argument);
    const auto* first = reinterpret_cast<const char*>(&argument);
    bytes.emplace_back(first, first + sizeof(std::tuple<Argument>));
  };
  (note(static_cast<Parameters>(arguments)), ...);
  return emulator::launch(
      *config, [=] { kernel(arguments...); }, reinterpret_cast<const void*>(kernel),
      std::move(bytes), pointers);
}
// NOLINTEND(readability-identifier-naming,modernize-avoid-c-arrays)
