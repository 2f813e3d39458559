// The memory of one run of a system. What is placed in it is plain data, and may be on a GPU.
#pragma once

#include <cstddef>
#include <cstring>
#include <span>
#include <type_traits>
#include <vector>

#include "kernels/blocks/layout.hpp"

namespace compacton::kernels::blocks {

/// The host must not follow what it hands out, unless it is the host's own memory.
class Arena {
 public:
  Arena() = default;
  /// Hands out addresses from `device` on. Their contents go to `image`, which must be zeroed.
  Arena(double* device, double* image) : device_(device), image_(image) {}

  /// Zeroed, and aligned to a row.
  template <class Item>
  std::span<Item> take(std::size_t count) {
    static_assert(std::is_trivially_copyable_v<Item>);
    return {static_cast<Item*>(take_bytes(count * sizeof(Item))), count};
  }
  double* numbers(std::size_t count) { return take<double>(count).data(); }

  template <class Item>
  void write(const std::vector<Item>& items, Item* target) const {
    if (!items.empty()) std::memcpy(contents_of(target), items.data(), items.size() * sizeof(Item));
  }

  template <class Item>
  std::span<Item> copy_of(const std::vector<Item>& items) {
    const std::span<Item> copy = take<Item>(items.size());
    write(items, copy.data());
    return copy;
  }

  template <class Item>
  const Item& read(const Item* place) const {
    return *static_cast<const Item*>(contents_of(const_cast<Item*>(place)));
  }

  /// In doubles.
  std::size_t used() const { return used_; }

 private:
  void* take_bytes(std::size_t bytes);
  void* contents_of(void* place) const;

  double *device_ = nullptr, *image_ = nullptr;
  std::size_t used_ = 0;
  std::vector<Buffer> buffers_;
  std::span<double> spare_;  ///< Of a buffer that small pieces share.
};

}  // namespace compacton::kernels::blocks
