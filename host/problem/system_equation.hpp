// An equation that is known only as a system, since one real field on five points cannot state it.
#pragma once

#include "host/problem/equation.hpp"
#include "host/problem/frozen_system.hpp"

namespace compacton {

class SystemEquation final : public Equation {
 public:
  /// The system already holds every linear term. `waves` may be an equation that differs by little,
  /// and lends its waves.
  SystemEquation(System own, double frame_speed, std::shared_ptr<const Equation> waves);

  std::vector<std::string> warnings_about_ends;

  SortedTerms own_terms() const override { return {}; }
  const ExactWaves& waves() const override { return waves_ ? waves_->waves() : no_waves_; }
  const KnownInvariants& known_invariants() const override { return no_invariants_; }
  bool conserves_mass() const override { return conserves_mass_; }
  double growth_rate() const override { return growth_rate_; }
  double error_growth_rate() const override { return HUGE_VAL; }
  double forced_amplitude() const override { return forced_amplitude_; }
  double level_growth_rate(double level, double t) const override;
  Doubts doubts_about(const FieldView& initial) const override;
  bool is_ill_posed_on(const FieldView& state, double t) const override;

  WaveTraits wave_traits() const override { return traits_; }
  std::shared_ptr<const Equation> resembled_at(double x) const override {
    return waves_ ? waves_->resembled_at(x) : nullptr;
  }
  SmallWave small_wave(double level) const override;

 private:
  /// With every field on this level, at places around the ring.
  language::Points on_level(double level, double t) const;
  /// The largest, for one field.
  double slope_on_level(int order, double level) const;
  double fastest_growth() const;
  double amplitude_from_rest() const;
  WaveTraits own_traits() const;
  std::string ill_posedness(const language::Points& state, double dx) const;
  std::string loose_rate(const language::Points& state) const;
  std::string loose_constraint(const language::Points& state) const;

  std::shared_ptr<const Equation> waves_;
  SystemSlopes slopes_;
  WaveTraits traits_;
  bool conserves_mass_;
  double growth_rate_, forced_amplitude_;
  ExactWaves no_waves_;
  KnownInvariants no_invariants_;
};

}  // namespace compacton
