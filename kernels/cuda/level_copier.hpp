// Carries levels of many runs between the host and the device, in few copies.
#pragma once

#include <vector>

#include "kernels/cuda/launches.hpp"

namespace compacton::kernels::cuda {

class LevelCopier {
 public:
  /// For runs with so many points in all. Throws OutOfMemory.
  void reserve(std::int64_t points);

  /// Lays the buffers out for a launch.
  LevelBuffer open(std::int64_t points, int most_stretches);
  /// Where the host has a level, in ring order.
  double* level(const Slot& slot, int age) const {
    return host_.data() + age * points_ + slot.first_point;
  }

  /// Adds a run's latest levels to the next copy. Runs that lie side by side share one.
  void add(const Slot& slot, std::int64_t points, int levels);
  void send(const Stream& stream);
  /// Returns whether there was anything to fetch.
  bool fetch(const Stream& stream);

 private:
  struct Range {
    std::int64_t first, end;
  };
  std::vector<Range> take_ranges();

  std::int64_t points_ = 0;
  std::array<std::vector<Range>, level_count> ranges_;  ///< By age.
  PinnedArray<double> host_;
  DeviceArray<double> device_;
};

}  // namespace compacton::kernels::cuda
