#include <thrust/execution_policy.h>
#include <thrust/remove.h>
#include <thrust/system_error.h>

#include "kernels/cuda/launches.hpp"

namespace compacton::kernels::cuda {
namespace {

struct HasLeft {
  const Slot* slots;

  __host__ __device__ bool operator()(int index) const { return slots[index].has_left; }
};

/// Lends Thrust its one temporary. Its own would be freed each time, which stalls the other stream.
struct ScratchAllocator {
  using value_type = char;
  DeviceArray<char>* scratch;

  char* allocate(std::ptrdiff_t bytes) const {
    scratch->reserve(bytes);
    return scratch->data();
  }
  void deallocate(char* /*memory*/, std::size_t /*bytes*/) const {}
};

}  // namespace

int compact(int* live, int count, const Slot* slots, DeviceArray<char>& scratch,
            const Stream& stream) {
  try {
    ScratchAllocator allocator{&scratch};
    const int* end = thrust::remove_if(thrust::cuda::par(allocator).on(stream.get()), live,
                                       live + count, HasLeft{slots});
    return static_cast<int>(end - live);
  } catch (const thrust::system_error& error) {
    throw MachineError(std::string("CUDA failed to compact the live runs: ") + error.what());
  }
}

}  // namespace compacton::kernels::cuda
