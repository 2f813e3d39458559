// Rosenau and Hyman's K(l,p), which holds KdV, and with further terms Gardner's equation and BBM.
#pragma once

#include "host/problem/power_law.hpp"

namespace compacton {

class KEquation : public Equation, public ExactWaves, public KnownInvariants, protected PowerLaw {
 public:
  KEquation(const LinearTerms& linear, const PowerLaw& law) : Equation(linear), PowerLaw(law) {}

  SortedTerms own_terms() const override;
  const PowerLaw* power_law() const override { return this; }
  const ExactWaves& waves() const override { return *this; }
  const KnownInvariants& known_invariants() const override { return *this; }
  SmallWave small_wave(double level) const override;
  WaveOnBackground wave_between(double background, double crest) const override;
  Invariants invariants(const FieldView& field) const override;
  InvariantLaws invariant_laws() const override;
  WaveTraits wave_traits() const override;
  bool has_waves(double side) const override;
  std::optional<SolitaryWave> wave_of_speed(double c) const override;
  std::optional<SolitaryWave> wave_of_height(double height) const override;
  std::string objection_to_wave(const std::string& shape, double c) const override;
  std::optional<double> drift_per_level() const override;
  double error_growth_rate() const override;

 protected:
  /// From this l on, a faster wave has no more momentum, and so waves are unstable.
  virtual double critical_exponent() const { return 3 * p + 2; }
  /// Without a2. `speed` is not negative, and `side` has the sign of the height.
  virtual std::optional<SolitaryWave> wave_with(double speed, double side) const;

  /// The sum of u times its flux with this exponent.
  double power_sum(std::span<const double> u, double exponent) const;
  /// The sum of u^2 + kappa u_x^2, with u_x at fourth order.
  double square_sum(const FieldView& field) const;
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
