// Carries levels of many runs between the host and the device, with one copy and one launch.
#pragma once

#include <vector>

#include "kernels/cuda/launches.hpp"

namespace compacton::kernels::cuda {

class LevelCopier {
 public:
  /// For loads of up to so many levels and points. Throws OutOfMemory.
  void reserve(std::size_t levels, std::size_t points);

  /// Forgets the last load, which must have arrived.
  void clear();
  /// Returns the level's number in the load.
  std::size_t add(LevelMove move);
  /// Makes room for the load. Then `level` says where the host has each, in ring order.
  void open();
  double* level(std::size_t number) const { return host_.data() + moves_[number].start; }

  void send(const Stream& stream) const;
  void fetch(const Stream& stream) const;

 private:
  void move(bool gathers, const Stream& stream) const;

  std::vector<LevelMove> moves_;
  std::size_t size_ = 0;
  int most_stretches_ = 0;
  PinnedArray<double> host_;
  DeviceArray<double> device_;
  PinnedArray<LevelMove> host_moves_;
  DeviceArray<LevelMove> device_moves_;
};

}  // namespace compacton::kernels::cuda
