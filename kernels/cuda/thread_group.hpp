// The threads that work on one ring: a warp, a block or several blocks. All must make every call.
#pragma once

#include <cuda_runtime.h>

#include "kernels/cuda/launches.hpp"

// NOLINTNEXTLINE(modernize-avoid-c-arrays): the size is given at launch.
extern __shared__ double block_shared_memory[];

namespace compacton::kernels::cuda {

using WarpLane = ScalarLane<warp_lanes>;

class ThreadGroup {
 public:
  /// `barrier` and `block_norms` are used only by several blocks.
  __device__ ThreadGroup(int blocks, GridBarrier* barrier, double* block_norms)
      : blocks_(blocks), barrier_(barrier), block_norms_(block_norms) {}

  __device__ int rank() const { return block() * threads() + thread(); }
  __device__ int size() const { return blocks_ * threads(); }

  __device__ static BlockShared& shared() {
    return *reinterpret_cast<BlockShared*>(block_shared_memory);
  }
  /// Room for two links a thread.
  __device__ static double* shared_links() {
    return block_shared_memory + sizeof(BlockShared) / sizeof(double);
  }

  /// A barrier, which tells whether any thread voted.
  __device__ bool sync(bool vote = false) {
    const bool in_block = __syncthreads_or(vote ? 1 : 0) != 0;
    if (blocks_ == 1) return in_block;
    const bool anywhere = thread() == 0 && sync_with_other_blocks(in_block);
    ++barriers_passed_;
    return __syncthreads_or(anywhere ? 1 : 0) != 0;
  }

  /// Every thread gets the same result, which keeps their control flow in step. `free_half` of the
  /// shared links is overwritten.
  __device__ Norms worst(Norms own, int free_half) {
    // A loop, so that the kernel holds the block's reduction once.
    for (bool is_whole = blocks_ == 1;; is_whole = true) {
      own = worst_in_block(own, free_half);
      if (is_whole) return own;
      Norms* posted = reinterpret_cast<Norms*>(in_global_memory(block_norms_)) +
                      (barriers_passed_ % 2) * blocks_;
      if (thread() == 0) posted[block()] = own;
      sync();
      for (int other = thread(); other < blocks_; other += threads())
        own = worse(own, posted[other]);
    }
  }

 private:
  /// In cycles: about half a minute. An error gives the device back, where a hang would not.
  static constexpr long long longest_wait = 1LL << 36U;

  __device__ static int thread() { return static_cast<int>(threadIdx.x); }
  __device__ static int threads() { return static_cast<int>(blockDim.x); }
  __device__ int block() const { return static_cast<int>(blockIdx.x) % blocks_; }

  __device__ static Norms worst_in_block(const Norms& own, int free_half) {
    Norms* posted = reinterpret_cast<Norms*>(shared_links() + free_half * link_size * threads());
    const int fan = threads() > 64 ? 16 : 8;
    posted[thread()] = own;
    __syncthreads();
    if (thread() < fan)
      shared().partial_norms[thread()] = worst_of(posted, thread(), threads(), fan);
    __syncthreads();
    return worst_of(shared().partial_norms.data(), 0, fan, 1);
  }

  __device__ static Norms worst_of(const Norms* posted, int first, int end, int stride) {
    Norms norms{};
    for (int i = first; i < end; i += stride) norms = worse(norms, posted[i]);
    return norms;
  }

  /// The low half of a counter has the arrivals, and the high half the votes. No block can come to
  /// the next barrier but one before all have read this one's. Only thread 0 calls this.
  __device__ bool sync_with_other_blocks(bool vote) {
    unsigned long long* counter = &(*barrier_)[barriers_passed_ % 2];
    const unsigned arrivals = (barriers_passed_ / 2 + 1) * static_cast<unsigned>(blocks_);
    __threadfence();
    const unsigned long long own = vote ? (1ULL << 32U) + 1 : 1ULL;
    unsigned long long count = atomicAdd(counter, own) + own;
    for (const long long start = clock64(); static_cast<unsigned>(count) != arrivals;
         count = atomicAdd(counter, 0ULL)) {
      if (clock64() - start > longest_wait) __trap();
      __nanosleep(20);
    }
    __threadfence();
    const auto votes = static_cast<unsigned>(count >> 32U);
    const bool has_more = votes != older_votes_;
    older_votes_ = newer_votes_;
    newer_votes_ = votes;
    return has_more;
  }

  int blocks_;
  GridBarrier* barrier_;
  double* block_norms_;
  unsigned barriers_passed_ = 0;
  unsigned older_votes_ = 0, newer_votes_ = 0;
};

}  // namespace compacton::kernels::cuda
