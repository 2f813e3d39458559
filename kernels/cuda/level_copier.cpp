#include "kernels/cuda/level_copier.hpp"

#include <algorithm>

namespace compacton::kernels::cuda {

void LevelCopier::clear() {
  moves_.clear();
  size_ = 0;
  most_stretches_ = 0;
}

std::size_t LevelCopier::add(LevelMove move) {
  move.start = static_cast<std::int64_t>(size_);
  size_ += move.partition.points;
  most_stretches_ = std::max(most_stretches_, move.partition.stretches);
  moves_.push_back(move);
  return moves_.size() - 1;
}

void LevelCopier::reserve(std::size_t levels, std::size_t points) {
  // With room to grow, since a group takes its runs one by one.
  const auto grow = [](auto& array, std::size_t size) {
    if (size > array.size()) array.reserve(size + std::min(size, array.size()) / 2);
  };
  grow(device_, points);
  grow(host_, points);
  grow(device_moves_, levels);
  grow(host_moves_, levels);
}

void LevelCopier::open() {
  reserve(moves_.size(), size_);
  std::copy(moves_.begin(), moves_.end(), host_moves_.data());
}

void LevelCopier::move(bool gathers, const Stream& stream) const {
  stream.upload(device_moves_.data(), host_moves_.data(), moves_.size());
  launch_moves(gathers, device_moves_.data(), static_cast<int>(moves_.size()), most_stretches_,
               device_.data(), stream);
}

void LevelCopier::send(const Stream& stream) const {
  if (moves_.empty()) return;
  stream.upload(device_.data(), host_.data(), size_);
  move(false, stream);
}

void LevelCopier::fetch(const Stream& stream) const {
  if (moves_.empty()) return;
  move(true, stream);
  stream.download(host_.data(), device_.data(), size_);
}

}  // namespace compacton::kernels::cuda
