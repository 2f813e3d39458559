// The travelling waves of K(l,p): compactons for p > 1, and solitons for p = 1.
#pragma once

#include "host/model/model.hpp"

namespace compacton {

/// Whether the equation has a wave whose height has the sign of `side`.
bool has_waves(const Equation& equation, double side);

/// Solves -c u + a u^l + b (u^p)'' = 0. Viscosity is neglected.
class SolitaryWave {
 public:
  /// |c| is the speed. If waves of both signs exist, the sign of c picks one: by its direction, or
  /// by its height if both go the same way.
  SolitaryWave(const Equation& equation, double c);
  static SolitaryWave of_height(const Equation& equation, double height);

  /// The same soliton of KdV, riding on a constant. `at` and `height` still count from that.
  SolitaryWave on_background(const Equation& equation, double level) const;

  double at(double distance) const;
  double background() const { return background_; }
  double height() const { return height_; }
  /// On the grid, which moves at c0.
  double velocity() const { return velocity_; }
  /// A soliton is cut where it falls below rounding.
  double half_width() const { return half_width_; }
  /// sqrt(|u / u''|) at the crest.
  double radius() const { return radius_; }

 private:
  SolitaryWave(const Equation& equation, double speed, double side);

  double background_ = 0;
  double p_, l_;
  double height_, velocity_, half_width_, radius_;
};

/// Of the wave that rises from a constant background to a crest, by the first integral.
struct WaveOnBackground {
  double velocity;  ///< On the grid.
  double bend;      ///< u'' at the crest. There is no such wave unless it points to the background.
};

WaveOnBackground wave_between(const Equation& equation, double background, double crest);

}  // namespace compacton
