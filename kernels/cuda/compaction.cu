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

/// Lends Thrust its temporaries. Its own would be freed each time, which stalls the other stream.
struct ScratchAllocator {
  using value_type = char;
  const DeviceArray<char>* scratch;
  std::size_t used = 0;

  char* allocate(std::ptrdiff_t bytes) {
    const std::size_t start = used;
    used += (bytes + 255) / 256 * 256;
    if (used > scratch->size())
      throw OutOfMemory("Thrust needs more scratch memory than is set aside");
    return scratch->data() + start;
  }
  void deallocate(char* /*memory*/, std::size_t /*bytes*/) const {}
};

}  // namespace

int compact(int* live, int count, const Slot* slots, const DeviceArray<char>& scratch,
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
