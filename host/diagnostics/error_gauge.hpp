// Estimates how fast the grid and the step make a run's error grow. docs/quality.md has the method.
#pragma once

#include <span>

#include "host/diagnostics/truncation.hpp"

namespace compacton {

/// The state at one time.
struct TimeLevel {
  double t;
  std::span<const double> u;
};

/// In units of u over time.
struct ErrorRates {
  double from_dx = 0, from_dt = 0;
};

/// `levels` are the last two to four steps, newest first. `height` bounds the longest waves.
ErrorRates error_rates(const Model& model, std::span<const TimeLevel> levels, double height);

}  // namespace compacton
