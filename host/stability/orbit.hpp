// The grid's own travelling or resting wave: a state that some steps and a shift bring back.
#pragma once

#include "host/stability/period.hpp"
#include "host/waves/moving_frame.hpp"

namespace compacton {

struct Orbit {
  Period period;
  Viscosity viscosity;  ///< In the equation whose wave it is.
  std::vector<double> u = {};
  std::vector<TakenStep> steps = {};
  double residual = not_applicable;  ///< What a period changes, over max |u|. NaN if steps fail.
  double distance = not_applicable;  ///< From the guess.
  bool is_found = false;

  // Only for a system.
  std::shared_ptr<const Discretisation> discretisation = nullptr;  ///< Whose wave it is.
  MovingFrame frame = {};
  std::size_t neutral = 0;  ///< How many of its multipliers are 1.
};

/// Up to this distance a wave is the one that was given, as the grid has it.
inline constexpr double same_wave_distance = 0.02;

/// The largest difference, over the guess's height above its lowest point, or else over its size.
double distance_between(const std::vector<double>& u, const std::vector<double>& guess);
/// Whether Newton's method is on its way to another state.
bool has_strayed(const std::vector<double>& u, const std::vector<double>& guess);

/// From the run's initial state. Viscosity is dropped only if that gives a wave, and the equation
/// as typed has none as near.
Orbit find_orbit(const RunSpec& run, const Period& period, const Effort& effort);

}  // namespace compacton
