// Estimates the errors that the grid and the step put into a run. docs/quality.md has the method.
#pragma once

#include <array>
#include <span>

#include "host/diagnostics/heights.hpp"
#include "host/model/model.hpp"

namespace compacton {

/// The state at one time.
struct TimeLevel {
  double t;
  std::span<const double> u;
};

inline constexpr int most_octaves = 7;

/// A run's errors so far, over its height: in each octave of wavelength, shortest first, and then
/// in all longer waves.
struct OctaveErrors {
  using ByOctave = std::array<double, most_octaves + 1>;

  double t = 0;
  ByOctave from_dx{}, from_dt{};
  ByOctave reached{};   ///< The size that u has had, less what viscosity has taken since.
  double shortest = 0;  ///< The present size of the shortest waves.
};

/// Carries the errors on to time `t`. `levels` are the last two to four steps, newest first.
void advance_errors(const Model& model, std::span<const TimeLevel> levels, double t,
                    const Height& heights, OctaveErrors& errors);

}  // namespace compacton
