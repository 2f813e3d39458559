// What the threads of a block do together, through shared memory. Every thread must take part.
#pragma once

#include "kernels/cuda/launches.hpp"
#include "kernels/elimination.hpp"
#include "kernels/newton_stage.hpp"

// NOLINTNEXTLINE(modernize-avoid-c-arrays): the size is given at launch.
extern __shared__ double block_shared_memory[];

namespace compacton::kernels::cuda {

using BlockLane = ScalarLane<block_threads>;

/// Threads post numbers, meet at a barrier, and read each other's. Posts alternate between two
/// halves of the board, so a slow reader is never overwritten and one barrier an exchange is
/// enough.
class BlockBoard {
 public:
  __device__ explicit BlockBoard(int stretches)
      : stretches_(stretches), own_(static_cast<int>(threadIdx.x)) {}

  __device__ bool has_stretch() const { return own_ < stretches_; }

  /// Threads without a stretch keep the others company, and get numbers that mean nothing.
  __device__ StretchEnds<BlockLane> solve(const StretchLinks<BlockLane>& links) {
    post(links.head);
    __syncthreads();
    Link<BlockLane> link = couple(links.tail, neighbour<Link<BlockLane>>(1));
    for (int reach = 1; reach < stretches_; reach *= 2) {
      post(link);
      __syncthreads();
      link = reduce(link, neighbour<Link<BlockLane>>(-reach), neighbour<Link<BlockLane>>(reach));
    }
    const Pair<BlockLane> separator = close_ring(link);
    post(separator);
    __syncthreads();
    const auto previous = neighbour<Pair<BlockLane>>(-1);
    const Pair<BlockLane> head = evaluate(links.head, previous, separator);
    post(head);
    __syncthreads();
    return {previous, head, separator, neighbour<Pair<BlockLane>>(1)};
  }

  /// Every thread gets the same result, which keeps their control flow in step.
  __device__ Norms worst(const Norms& own) {
    post_norms(own);
    __syncthreads();
    post_norms(own_ < fan ? worst_posted(own_, fan) : own);
    __syncthreads();
    return worst_posted(0, 1);
  }

 private:
  static constexpr int fan = 16;
  static_assert(fan * fan == block_threads);

  __device__ double& cell(int number, int thread) const {
    return block_shared_memory[(half_ * link_size + number) * block_threads + thread];
  }

  template <class Numbers>
  __device__ void post(Numbers numbers) {
    half_ = 1 - half_;
    for_each_number(numbers,
                    [this](int index, BlockLane& number) { cell(index, own_) = number.value; });
  }

  template <class Numbers>
  __device__ Numbers neighbour(int distance) const {
    const int thread = (own_ + distance + stretches_) & (stretches_ - 1);
    Numbers numbers;
    for_each_number(numbers, [&](int index, BlockLane& number) { number = cell(index, thread); });
    return numbers;
  }

  __device__ void post_norms(const Norms& norms) {
    half_ = 1 - half_;
    cell(0, own_) = norms.residual_before;
    cell(1, own_) = norms.update;
    cell(2, own_) = norms.residual;
    cell(3, own_) = norms.amplitude;
  }

  __device__ Norms worst_posted(int first, int stride) const {
    Norms norms{};
    for (int thread = first; thread < first + fan * stride; thread += stride) {
      norms =
          worse(norms, Norms{cell(0, thread), cell(1, thread), cell(2, thread), cell(3, thread)});
    }
    return norms;
  }

  int stretches_;
  int own_;
  int half_ = 0;
};

__device__ inline StretchShape<BlockLane> own_shape(const Partition& partition) {
  return {partition.rows(), partition.is_short(static_cast<int>(threadIdx.x)) ? 1.0 : 0.0};
}

}  // namespace compacton::kernels::cuda
