// An equation that is known only by its terms.
#pragma once

#include "host/problem/equation_family.hpp"

namespace compacton {

using Domain = language::Region;

Domain domain_of(KeyValues& values);

/// Its convection and dispersion alone, with their coefficients held at this place and time. Null
/// unless those are the terms of K(l,p).
std::shared_ptr<const Equation> frozen(LinearTerms linear, const SortedTerms& terms, double x,
                                       double t);

class TextEquation final : public Equation {
 public:
  /// `waves` may be an equation that differs only by forcing or a sponge, and lends its waves.
  TextEquation(const LinearTerms& linear, SortedTerms terms, const Domain& domain,
               std::shared_ptr<const Equation> waves);

  SortedTerms own_terms() const override { return terms_; }
  const ExactWaves& waves() const override { return waves_ ? waves_->waves() : no_waves_; }
  const KnownInvariants& known_invariants() const override { return no_invariants_; }
  bool conserves_mass() const override {
    return terms_.pointwise[0].is_zero() && terms_.rest.is_zero();
  }
  double growth_rate() const override { return growth_rate_; }
  double error_growth_rate() const override {
    return waves_ && forced_amplitude_ == 0 ? waves_->error_growth_rate() : HUGE_VAL;
  }
  double forced_amplitude() const override { return forced_amplitude_; }
  double level_growth_rate(double level, double t) const override;
  Doubts doubts_about(const FieldView& initial) const override;
  bool is_ill_posed_on(const FieldView& state, double t) const override;
  LinearTerms stiffest_terms(const FieldView& state) const override;

  WaveTraits wave_traits() const override { return traits_; }
  std::shared_ptr<const Equation> resembled_at(double x) const override;
  SmallWave small_wave(double level) const override;

 private:
  /// Of the derivative of this order, for a small wave on a constant level, at places around the
  /// ring.
  std::vector<double> coefficients(int order, double level, double t) const;
  /// Empty if it is well-posed on this state.
  std::string ill_posedness(const algebra::Points& state) const;
  double fastest_growth() const;
  WaveTraits own_traits() const;

  SortedTerms terms_;
  Domain domain_;
  std::shared_ptr<const Equation> waves_;
  std::array<algebra::Expression, algebra::highest_derivative + 1> linearised_;
  WaveTraits traits_;
  double growth_rate_ = 0, forced_amplitude_ = 0;
  ExactWaves no_waves_;
  KnownInvariants no_invariants_;
};

}  // namespace compacton
