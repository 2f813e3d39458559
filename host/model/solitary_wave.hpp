// The travelling waves of K(l,p): compactons for p > 1, and solitons for p = 1.
#pragma once

#include "host/model/model.hpp"

namespace compacton {

bool has_solitary_waves(const Equation& equation);
/// True if the equation is the same for -u, perhaps mirrored.
bool has_negative_waves(const Equation& equation);

/// Solves -c u + a u^l + b (u^p)'' = 0. Viscosity is neglected.
class SolitaryWave {
 public:
  /// A negative c, or height, gives the anticompacton.
  SolitaryWave(const Equation& equation, double c);
  static SolitaryWave of_height(const Equation& equation, double height);

  double at(double distance) const;
  double height() const { return height_; }
  /// On the grid, which moves at c0.
  double velocity() const { return velocity_; }
  /// A soliton is cut where it falls below rounding.
  double half_width() const { return half_width_; }
  /// sqrt(|u / u''|) at the crest.
  double radius() const { return radius_; }

 private:
  double p_, l_;
  double height_, velocity_, half_width_, radius_;
};

}  // namespace compacton
