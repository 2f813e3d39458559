// Checks the leading rate of a smooth wave at rest in its frame, on a coarser grid.
#pragma once

#include "host/stability/multipliers.hpp"

namespace compacton {

struct SecondOpinion {
  double rate = not_applicable;  ///< Of its leading mode. NaN if the wave is not found there.
  /// That grid is small enough for the dense matrix, which misses no mode.
  std::optional<double> fastest_stepless_rate = std::nullopt;
};

/// Two thirds of its points, but no more than `always_dense`.
std::int64_t points_of_second_grid(const Model& model);

SecondOpinion on_second_grid(const Orbit& orbit, const Model& model, const Effort& effort);

}  // namespace compacton
