#pragma once

#include <cuda_runtime.h>

namespace thrust::cuda {

template <class Allocator>
struct Policy {
  Allocator* allocator;
  cudaStream_t stream;

  Policy on(cudaStream_t chosen) const { return {allocator, chosen}; }
};

template <class Allocator>
Policy<Allocator> par(Allocator& allocator) {
  return {&allocator, nullptr};
}

}  // namespace thrust::cuda
