// Random numbers that are the same on every platform.
#pragma once

#include <random>

namespace compacton {

/// From 0 up to 1. The standard fixes this engine's output, but not that of its distributions.
inline double uniform_draw(std::mt19937_64& engine) {
  return static_cast<double>(engine() >> 11U) * 0x1p-53;
}

}  // namespace compacton
