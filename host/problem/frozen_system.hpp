// A system's small waves, with its coefficients held at what they are in some places of a state.
#pragma once

#include "host/domain/small_matrices.hpp"
#include "host/problem/system.hpp"

namespace compacton {

/// x and the system's jets at some points of a state, among them each field's extremes. Rates are
/// left at zero.
language::Points some_jets_of(const System& system, const Grid& grid, std::span<const double> state,
                              double t);

/// The slopes of the equations by their jets.
class SystemSlopes {
 public:
  explicit SystemSlopes(const System& system);

  struct Slope {
    int equation;  ///< Or for an operator's argument, the field that is its result.
    language::Jet by;
  };
  const std::vector<Slope>& list() const { return list_; }
  /// The fields enter nonlinearly only without derivatives, so short waves do not feel them.
  bool is_semilinear() const { return is_semilinear_; }

  /// By slope, and then by point.
  using Values = std::vector<std::vector<double>>;
  Values at(const language::Points& points) const { return values_->all_at(points); }

  /// For exp(ikx) at one of those points, with the constraints differentiated.
  WaveEquations wave(const Values& values, std::size_t point, double k) const;

 private:
  void add_wave(const Values& values, std::size_t point, double k, int formula,
                std::complex<double> weight, int equation, WaveEquations& sum) const;

  std::vector<bool> is_constraint_;
  std::vector<std::shared_ptr<const FourierSymbol>> symbols_;
  std::vector<Slope> list_;
  bool is_semilinear_ = true;
  std::optional<language::Evaluator> values_;
};

/// The largest group speed near this wave number, at x, where each real field is on its level.
/// Without levels they are all zero.
double group_speed(const System& system, double x, std::span<const double> levels, double k);

}  // namespace compacton
