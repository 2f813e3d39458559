// Like Thrust's, this takes one temporary, runs on the device, and waits for its stream.
#pragma once

#include <thrust/execution_policy.h>
#include <thrust/system_error.h>

#include <algorithm>

namespace thrust {

template <class Allocator, class Item, class Predicate>
Item* remove_if(cuda::Policy<Allocator> policy, Item* first, Item* last, Predicate predicate) {
  const std::ptrdiff_t bytes = 1024 + (last - first);
  char* temporary = policy.allocator->allocate(bytes);
  Item* end = nullptr;
  const auto work = [&] {
    std::fill_n(temporary, bytes, 1);
    end = std::remove_if(first, last, predicate);
  };
  cudaError_t status = emulator::enqueue(policy.stream, work, {first, temporary});
  if (status == cudaSuccess) status = cudaStreamSynchronize(policy.stream);
  policy.allocator->deallocate(temporary, bytes);
  if (status != cudaSuccess) throw system_error(cudaGetErrorString(status));
  return end;
}

}  // namespace thrust
