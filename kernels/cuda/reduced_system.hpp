// The reduced system on a GPU, with the arithmetic of cpu/reduced_system.hpp.
#pragma once

#include "kernels/cuda/thread_group.hpp"

namespace compacton::kernels::cuda {

/// Links alternate between two halves, so a slow reader is never overwritten and one barrier a
/// round is enough. If each stretch has a thread, they lie in shared memory, and only those that
/// another block will read go through global memory.
class ReducedSystem {
 public:
  __device__ ReducedSystem(double* memory, int stretches, const ThreadGroup& group)
      : memory_(memory),
        stretches_(stretches),
        first_of_block_(group.rank() - static_cast<int>(threadIdx.x)),
        uses_shared_(stretches <= group.size()) {}

  __device__ static double* block_norms(double* memory, int stretches) {
    return memory + std::ptrdiff_t{3} * link_size * stretches;
  }

  __device__ void post_head(int stretch, const Link<WarpLane>& head) const {
    write(heads(stretch), head);
  }
  __device__ void post_tail(int stretch, const Link<WarpLane>& tail) const {
    put(0, stretch, 0, tail);
  }

  __device__ void solve(ThreadGroup& group) {
    group.sync();
    source_ = 0;
    is_coupled_ = true;
    for (int reach = 0; reach < stretches_ && is_coupled_; reach = reach > 0 ? 2 * reach : 1) {
      bool has_weights = false;
      for (int s = group.rank(); s < stretches_; s += group.size()) {
        Link<WarpLane> link =
            reach == 0 ? couple(get(source_, s), read(heads(s + 1)))
                       : reduce(get(source_, s), get(source_, s - reach), get(source_, s + reach));
        has_weights = truncate_link(link) || has_weights;
        put(1 - source_, s, reach > 0 ? 2 * reach : 1, link);
      }
      source_ = 1 - source_;
      is_coupled_ = group.sync(has_weights);
    }
  }

  /// Each thread works out its neighbours' too, which spares two barriers.
  __device__ StretchEnds<WarpLane> ends(int stretch) const {
    const Pair<WarpLane> previous = separator(stretch - 1);
    const Pair<WarpLane> own = separator(stretch);
    return {previous, evaluate(read(heads(stretch)), previous, own), own,
            evaluate(read(heads(stretch + 1)), own, separator(stretch + 1))};
  }

  /// Of the shared links: the half that `ends` does not read.
  __device__ int free_half() const { return 1 - source_; }

 private:
  /// The numbers of a link are `stride` apart.
  struct Place {
    double* first;
    int stride;
  };

  __device__ static int threads() { return static_cast<int>(blockDim.x); }
  __device__ int wrapped(int stretch) const { return (stretch + stretches_) & (stretches_ - 1); }

  __device__ Place in_global(int array, int stretch) const {
    return {in_global_memory(memory_) + array * link_size * stretches_ + wrapped(stretch),
            stretches_};
  }
  __device__ Place heads(int stretch) const { return in_global(0, stretch); }
  __device__ Place in_shared(int half, int stretch) const {
    return {ThreadGroup::shared_links() + half * link_size * threads() +
                (wrapped(stretch) & (threads() - 1)),
            threads()};
  }

  __device__ static void write(Place place, Link<WarpLane> link) {
    for_each_number(link, [&](int index, WarpLane& number) {
      place.first[index * place.stride] = number.value;
    });
  }

  __device__ static Link<WarpLane> read(Place place) {
    Link<WarpLane> link;
    for_each_number(
        link, [&](int index, WarpLane& number) { number = place.first[index * place.stride]; });
    return link;
  }

  /// The link will be read from up to `reach` stretches away.
  __device__ void put(int half, int stretch, int reach, const Link<WarpLane>& link) const {
    const auto thread = static_cast<int>(threadIdx.x);
    const bool leaves_block =
        stretches_ > threads() && (thread < reach || thread + reach >= threads());
    if (uses_shared_) write(in_shared(half, stretch), link);
    if (!uses_shared_ || leaves_block) write(in_global(1 + half, stretch), link);
  }

  __device__ Link<WarpLane> get(int half, int stretch) const {
    if (uses_shared_ && (wrapped(stretch) ^ first_of_block_) < threads())
      return read(in_shared(half, stretch));
    return read(in_global(1 + half, stretch));
  }

  __device__ Pair<WarpLane> separator(int stretch) const {
    const Link<WarpLane> link = get(source_, stretch);
    return is_coupled_ ? close_ring(link) : link.constant;
  }

  double* memory_;  ///< The heads come first.
  int stretches_, first_of_block_;
  bool uses_shared_;
  int source_ = 0;
  bool is_coupled_ = false;
};

}  // namespace compacton::kernels::cuda
