// How many conditions an end needs, and whether some will do. With its coefficients held, a system
// has solutions exp(s t + k x). For a large Re s, the conditions must fix those that decay into the
// domain (Lopatinskii's test).
#pragma once

#include <complex>

#include "host/language/evaluator.hpp"
#include "host/problem/system.hpp"

namespace compacton {

/// An equation or a condition for a small disturbance: the sum of each slope times its jet.
using LinearForm = std::vector<std::pair<language::Jet, double>>;

/// At one point. Nothing if a slope is not finite.
std::optional<std::vector<LinearForm>> linearised(const language::Graph& graph,
                                                  const std::vector<language::Id>& roots,
                                                  const language::Points& point);

/// The s of the wave with this number.
std::vector<std::complex<double>> rates_of(const std::vector<LinearForm>& equations, double k);

class EndRoots {
 public:
  /// The side is 0 on the left.
  EndRoots(std::vector<LinearForm> equations, int side, const language::Region& region);

  int decaying() const { return static_cast<int>(decaying_.size()); }
  /// These neither grow nor decay, as in phi_xx = n, so either end may fix them.
  int neutral() const { return static_cast<int>(neutral_.size()); }
  bool has_any() const { return has_any_; }

  /// How many of the decaying solutions the conditions fix.
  int fixed_by(const std::vector<LinearForm>& conditions) const;
  /// Whether each says something new about the decaying and the neutral solutions.
  bool are_independent(const std::vector<LinearForm>& conditions) const;

  using Root = std::complex<long double>;

 private:
  int rank_at(const std::vector<Root>& roots, const std::vector<LinearForm>& conditions) const;

  std::vector<LinearForm> equations_;
  double unit_;  ///< Of the roots.
  Root s_;
  std::vector<Root> decaying_, neutral_;
  bool has_any_ = false;
};

}  // namespace compacton
