// An equation that is known only by its terms. The kernels run them as a program.
#pragma once

#include <map>
#include <mutex>

#include "host/problem/equation_family.hpp"

namespace compacton {

using Domain = language::Region;

Domain domain_of(KeyValues& values);

/// Throws InputError if the rule serves K(l,p) alone.
void refuse_averaged_flux(KeyValues& values);

/// Refuses a rule that cannot serve a program. Throws AlgebraError if the terms are too many.
std::shared_ptr<Equation> programmed(const LinearTerms& linear, SortedTerms terms,
                                     std::shared_ptr<const Equation> waves, KeyValues& values);

/// Its convection and dispersion alone, with their coefficients held at this place and time. Null
/// unless those are the terms of K(l,p).
std::shared_ptr<const Equation> frozen(LinearTerms linear, const SortedTerms& terms, double x,
                                       double t);

class TextEquation final : public Equation {
 public:
  /// `waves` may be an equation that differs only by forcing or a sponge, and lends its waves.
  TextEquation(const LinearTerms& linear, SortedTerms terms, const Domain& domain,
               std::shared_ptr<const Equation> waves);

  SortedTerms terms() const override { return terms_; }
  OwnRows rows(const Discretisation& grid) const override;
  double cost(const kernels::Rule& /*rule*/) const override { return 2; }
  double degree() const override { return 2; }
  double growth_rate() const override { return growth_rate_; }
  double error_growth_rate() const override {
    return waves_ && forced_amplitude_ == 0 ? waves_->error_growth_rate() : HUGE_VAL;
  }
  double forced_amplitude() const override { return forced_amplitude_; }
  Doubts doubts_about(const FieldView& initial) const override;
  LinearTerms stiffest_terms(const FieldView& state) const override;

  std::vector<PowerTerm> power_terms() const override { return {}; }
  std::vector<double> pointwise_term(int order, const Grid& grid,
                                     const Piece& piece) const override;
  void add_other_truncation(const Discretisation& grid, const Piece& piece,
                            std::span<double> error) const override;

  Invariants invariants(const FieldView& /*field*/) const override { return {}; }
  InvariantLaws invariant_laws() const override;

  WaveTraits wave_traits() const override { return traits_; }
  std::shared_ptr<const Equation> resembled_at(double x) const override;
  bool has_waves(double side) const override { return waves_ && waves_->has_waves(side); }
  std::optional<SolitaryWave> wave_of_speed(double c) const override {
    return waves_ ? waves_->wave_of_speed(c) : std::nullopt;
  }
  std::optional<SolitaryWave> wave_of_height(double height) const override {
    return waves_ ? waves_->wave_of_height(height) : std::nullopt;
  }
  std::string objection_to_wave(const std::string& shape, double c) const override;
  WaveOnBackground wave_between(double background, double crest) const override;
  double frequency(const Stencils& stencils, double dx, double level, double theta) const override;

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
  mutable std::mutex mutex_;
  mutable std::map<std::int64_t, kernels::Program> programs_;  ///< By the grid's points.
};

}  // namespace compacton
