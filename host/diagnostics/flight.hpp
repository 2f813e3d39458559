// A straight piece of a peak's track, and how well the line through it is known.
#pragma once

#include <vector>

#include "host/diagnostics/track.hpp"

namespace compacton {

/// A crest can look free for a moment in a collision.
inline constexpr std::size_t fewest_in_flight = 3;

struct Flight {
  std::size_t first, end;        ///< The fixes from `first` to before `end`.
  double start = 0, finish = 0;  ///< Their first and last times.
  double t = 0, x = 0, velocity = 0;
  double x_error = 0, velocity_error = 0;
  double scatter = 0;        ///< Of the fixes about the line.
  double fixes_used = 0;     ///< So many of equal weight would tell as much.
  std::size_t clearest = 0;  ///< The fix that counts most.

  double at(double time) const { return x + velocity * (time - t); }
  /// Whether it is long enough to be carried on as far as this.
  bool knows_course_to(double time) const {
    return end - first >= fewest_in_flight && finish - start > 0.2 * std::abs(time - t);
  }
};

std::vector<Flight> flights_of(const std::vector<Fix>& fixes, const Model& model);

}  // namespace compacton
