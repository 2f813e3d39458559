// Hands out pieces of a few large allocations, since the runtime takes long over each.
#pragma once

#include <algorithm>
#include <utility>

#include "kernels/cuda/resources.hpp"

namespace compacton::kernels::cuda {

/// An allocation is freed with the last of its pieces.
template <class Item, Memory Kind>
class Pool {
 public:
  /// Throws OutOfMemory.
  std::shared_ptr<Item> take(std::size_t count) {
    std::shared_ptr<Array<Item, Kind>> slab = slab_.lock();
    if (!slab || used_ + count > slab->size()) {
      // Each is as large as all before it, so that a small sweep takes little.
      const std::size_t wanted = std::min(taken_, largest_slab / sizeof(Item)) / count * count;
      slab_ = slab =
          std::make_shared<Array<Item, Kind>>(affordable(count, std::max(count, wanted)));
      used_ = 0;
    }
    taken_ += count;
    return {slab, slab->data() + std::exchange(used_, used_ + count)};
  }

 private:
  static constexpr std::size_t largest_slab = std::size_t{64} << 20U;

  static std::size_t affordable(std::size_t needed, std::size_t wanted) {
    if (Kind == Memory::pinned) return wanted;
    std::size_t free = 0;
    std::size_t total = 0;
    check(cudaMemGetInfo(&free, &total), "read the free memory");
    // The driver and the display need some too.
    const auto fits = [&](std::size_t count) { return count * sizeof(Item) + total / 50 <= free; };
    if (fits(needed)) return fits(2 * wanted) ? wanted : needed;
    throw OutOfMemory("a run needs " + std::to_string(needed * sizeof(Item) >> 10U) +
                      " KiB on the GPU, which is out of memory with " +
                      std::to_string(free >> 10U) + " KiB free");
  }

  std::weak_ptr<Array<Item, Kind>> slab_;
  std::size_t used_ = 0, taken_ = 0;
};

}  // namespace compacton::kernels::cuda
