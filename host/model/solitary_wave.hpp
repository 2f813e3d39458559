// The travelling waves that are known in closed form: compactons, and solitons where the
// dispersion is linear. Viscosity and damping are neglected.
#pragma once

#include <optional>

#include "host/model/equation.hpp"

namespace compacton {

/// Not so where kappa or a2 meets nonlinear dispersion, or for any l2 but 2 l - 1.
bool has_closed_form(const Equation& equation);

/// Whether the equation has waves whose height has the sign of `side`. With kappa or a2 that may
/// still depend on their speed.
bool has_waves(const Equation& equation, double side);

class SolitaryWave {
 public:
  /// |c| is the speed. If waves of both signs exist, the sign of c picks one: by its direction, or
  /// by its height if both go the same way.
  SolitaryWave(const Equation& equation, double c);

  static std::optional<SolitaryWave> of_height(const Equation& equation, double height);

  /// The same soliton of KdV, riding on a constant. `at` and `height` still count from that.
  SolitaryWave on_background(const Equation& equation, double level) const;

  bool exists() const { return radius_ > 0 && half_width_ > 0; }
  double at(double distance) const;

  double background() const { return background_; }
  double height() const { return height_; }
  /// On the grid, which moves at c0.
  double velocity() const { return velocity_; }
  /// A soliton is cut where it falls below rounding.
  double half_width() const { return half_width_; }
  /// sqrt(|u / u''|) at the crest, or a like measure where the crest has no finite bend.
  double radius() const { return radius_; }

 private:
  SolitaryWave(const Equation& equation, double speed, double side);
  void make_k_wave(const Equation& equation, double speed, double side);
  void make_lagrangian_compacton(const Equation& equation, double speed, double side);
  void make_gardner_soliton(const Equation& equation, double c, double side, double root_sign);

  enum class Profile { sech, gardner, cosine, beta };

  /// It gives w = (u / height)^(l-1). For `beta` the distance from the edge is B_w(first, second).
  Profile profile_ = Profile::sech;
  double first_ = 0, second_ = 0;
  double l_;
  double background_ = 0;
  double height_ = 0, velocity_ = 0, half_width_ = 0, radius_ = 0;
};

/// Of the wave that rises from a constant background to a crest, by the first integral.
struct WaveOnBackground {
  double velocity;  ///< On the grid.
  double bend;      ///< u'' at the crest. There is no such wave unless it points to the background.
};

WaveOnBackground wave_between(const Equation& equation, double background, double crest);

}  // namespace compacton
