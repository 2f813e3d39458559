// Rosenau and Hyman's K(l,p), which holds KdV, and with further terms Gardner's equation and BBM.
#pragma once

#include "host/problem/power_law.hpp"

namespace compacton {

class KEquation : public PowerLawEquation {
 public:
  using PowerLawEquation::PowerLawEquation;

  Invariants invariants(const FieldView& field) const override;
  InvariantLaws invariant_laws() const override;
  WaveTraits wave_traits() const override;
  bool has_waves(double side) const override;
  std::optional<SolitaryWave> wave_of_speed(double c) const override;
  std::optional<SolitaryWave> wave_of_height(double height) const override;
  std::string objection_to_wave(const std::string& shape, double c) const override;
  std::optional<double> drift_per_level() const override;

 protected:
  /// Without a2. `speed` is not negative, and `side` has the sign of the height.
  virtual std::optional<SolitaryWave> wave_with(double speed, double side) const;
  virtual std::string what_waves_need() const;

  /// The factor that a term with this exponent gains when u is written as side * w.
  double mirrored(double exponent, double side) const;
  /// u / height, from w = (u / height)^(l-1).
  static double unraised(double w, double l) { return l == 2 ? w : std::pow(w, 1 / (l - 1)); }

 private:
  /// With y = |height|^(l-1), a soliton under two convection terms has c = first y + second y^2.
  struct SpeedLaw {
    double first, second;
  };

  bool has_closed_form() const;
  bool is_even_power(double exponent) const;
  /// The coefficient of dispersion that a wave of speed c feels.
  double felt_dispersion(double c) const { return b + kappa * (c - c0); }
  SpeedLaw speed_law(double side) const;
  std::optional<SolitaryWave> gardner_soliton(double c, double side, double root_sign) const;
};

}  // namespace compacton
