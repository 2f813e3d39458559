// The reduced system on a GPU, with the arithmetic of cpu/reduced_system.hpp.
#pragma once

#include "kernels/cuda/thread_group.hpp"

namespace compacton::kernels::cuda {

/// Links alternate between two halves, so a slow reader is never overwritten and one barrier a
/// round is enough. They lie in shared memory if one block has a thread for every stretch.
class ReducedSystem {
 public:
  __device__ ReducedSystem(double* memory, int stretches)
      : memory_(memory), stretches_(stretches) {}

  __device__ static double* block_norms(double* memory, int stretches) {
    return memory + std::ptrdiff_t{3} * link_size * stretches;
  }

  __device__ void post_head(int stretch, const Link<WarpLane>& head) const {
    put(memory_, stretch, head);
  }
  __device__ void post_tail(int stretch, const Link<WarpLane>& tail) const {
    put(half(0), stretch, tail);
  }

  __device__ void solve(ThreadGroup& group) {
    group.sync();
    source_ = 0;
    is_coupled_ = true;
    for (int reach = 0; reach < stretches_ && is_coupled_; reach = reach > 0 ? 2 * reach : 1) {
      bool has_weights = false;
      for (int s = group.rank(); s < stretches_; s += group.size()) {
        const double* links = half(source_);
        Link<WarpLane> link =
            reach == 0 ? couple(get(links, s), get(memory_, s + 1))
                       : reduce(get(links, s), get(links, s - reach), get(links, s + reach));
        has_weights = truncate_link(link) || has_weights;
        put(half(1 - source_), s, link);
      }
      source_ = 1 - source_;
      is_coupled_ = group.sync(has_weights);
    }
  }

  /// Each thread works out its neighbours' too, which spares two barriers.
  __device__ StretchEnds<WarpLane> ends(int stretch) const {
    const Pair<WarpLane> previous = separator(stretch - 1);
    const Pair<WarpLane> own = separator(stretch);
    return {previous, evaluate(get(memory_, stretch), previous, own), own,
            evaluate(get(memory_, stretch + 1), own, separator(stretch + 1))};
  }

  /// Of the shared links: the half that `ends` does not read.
  __device__ int free_half() const { return 1 - source_; }

 private:
  __device__ double* half(int which) const {
    const int threads = static_cast<int>(blockDim.x);
    return stretches_ <= threads ? ThreadGroup::shared_links() + which * link_size * threads
                                 : memory_ + (1 + which) * link_size * stretches_;
  }

  __device__ Pair<WarpLane> separator(int stretch) const {
    const Link<WarpLane> link = get(half(source_), stretch);
    return is_coupled_ ? close_ring(link) : link.constant;
  }

  __device__ void put(double* links, int stretch, Link<WarpLane> link) const {
    for_each_number(link, [&](int index, WarpLane& number) {
      links[index * stretches_ + stretch] = number.value;
    });
  }

  __device__ Link<WarpLane> get(const double* links, int stretch) const {
    Link<WarpLane> link;
    const int wrapped = (stretch + stretches_) & (stretches_ - 1);
    for_each_number(
        link, [&](int index, WarpLane& number) { number = links[index * stretches_ + wrapped]; });
    return link;
  }

  double* memory_;  ///< The heads come first.
  int stretches_;
  int source_ = 0;
  bool is_coupled_ = false;
};

}  // namespace compacton::kernels::cuda
