#include "kernels/blocks/arena.hpp"

#include <utility>

namespace compacton::kernels::blocks {

void* Arena::take_bytes(std::size_t bytes) {
  constexpr std::size_t row_bytes = stretches * sizeof(double);
  constexpr std::size_t shared_size = 512;
  const std::size_t size = (bytes + row_bytes - 1) / row_bytes * stretches;
  used_ += size;
  if (device_ != nullptr) return device_ + (used_ - size);
  if (2 * size > shared_size) return buffers_.emplace_back(size).data();
  if (size > spare_.size()) spare_ = {buffers_.emplace_back(shared_size).data(), shared_size};
  return std::exchange(spare_, spare_.subspan(size)).data();
}

void* Arena::contents_of(void* place) const {
  if (device_ == nullptr) return place;
  return reinterpret_cast<char*>(image_) +
         (static_cast<char*>(place) - reinterpret_cast<char*>(device_));
}

}  // namespace compacton::kernels::blocks
