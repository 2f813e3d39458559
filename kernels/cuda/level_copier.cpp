#include "kernels/cuda/level_copier.hpp"

#include <algorithm>

namespace compacton::kernels::cuda {

void LevelCopier::reserve(std::int64_t points) {
  // With room to grow, since a group takes its runs one by one.
  const auto grow = [size = static_cast<std::size_t>(level_count * points)](auto& array) {
    if (size > array.size()) array.reserve(size + std::min(size, array.size()) / 2);
  };
  grow(device_);
  grow(host_);
}

LevelBuffer LevelCopier::open(std::int64_t points, int most_stretches) {
  reserve(points);
  points_ = points;
  return {device_.data(), points, most_stretches};
}

void LevelCopier::add(const Slot& slot, std::int64_t points, int levels) {
  for (int age = 0; age < levels; ++age) {
    const std::int64_t first = age * points_ + slot.first_point;
    ranges_[age].push_back({first, first + points});
  }
}

/// A gap that takes less time to cross than a call does is copied along.
std::vector<LevelCopier::Range> LevelCopier::take_ranges() {
  constexpr std::int64_t widest_gap = 8192;
  std::vector<Range> joined;
  for (std::vector<Range>& of_age : ranges_) {
    for (const Range& range : of_age) {
      if (joined.empty() || range.first - joined.back().end > widest_gap) joined.push_back(range);
      joined.back().end = range.end;
    }
    of_age.clear();
  }
  return joined;
}

void LevelCopier::send(const Stream& stream) {
  for (const auto& [first, end] : take_ranges())
    stream.upload(&device_[first], &host_[first], end - first);
}

bool LevelCopier::fetch(const Stream& stream) {
  const std::vector<Range> ranges = take_ranges();
  for (const auto& [first, end] : ranges)
    stream.download(&host_[first], &device_[first], end - first);
  return !ranges.empty();
}

}  // namespace compacton::kernels::cuda
