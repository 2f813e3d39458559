// A travelling wave that is known in closed form, and the profiles that such waves have.
#pragma once

#include <cmath>
#include <functional>

namespace compacton {

struct SolitaryWave {
  double height;
  double velocity;    ///< On the grid, which moves at c0.
  double half_width;  ///< A soliton is cut where it falls below rounding.
  double
      radius;  ///< sqrt(|u / u''|) at the crest, or a like measure where that bend is not finite.
  /// u over the height, by the distance from the crest over the half-width.
  std::function<double(double)> profile;
  double background = 0;  ///< `at` and `height` count from there.

  double at(double distance) const {
    const double reach = std::abs(distance) / half_width;
    return reach < 1 ? height * profile(reach) : 0;
  }
  /// From the crest to where a soliton's tail no longer matters.
  double reach() const;
};

/// The argument of sech^2 at which a soliton is cut. There it is 1e-16.
inline constexpr double soliton_cut = 19;

/// Euler's beta function.
double beta_of(double a, double b);
/// The w at which the incomplete beta function B_w(a, b) lacks this share of the whole.
double beta_profile(double a, double b, double share);

}  // namespace compacton
