// Seeded choices that are the same on every platform.
#pragma once

#include <cmath>
#include <random>
#include <vector>

#include "compacton/value.hpp"

namespace compacton::test {

class Draws {
 public:
  explicit Draws(std::uint64_t seed) : engine_(seed) {}

  Value pick(const std::vector<Value>& values) { return values[engine_() % values.size()]; }
  /// Evenly in the logarithm.
  double between(double low, double high) {
    return low * std::pow(high / low, static_cast<double>(engine_() >> 11U) * 0x1p-53);
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace compacton::test
