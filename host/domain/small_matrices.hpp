// The growth of small waves in a system, where each wave number has a small matrix.
#pragma once

#include <complex>
#include <vector>

namespace compacton {

/// mass u_t + stiffness u = 0. A row without mass is a constraint.
class WaveEquations {
 public:
  using Complex = std::complex<double>;

  explicit WaveEquations(int fields)
      : fields_(fields), mass_(fields * fields), stiffness_(fields * fields) {}

  Complex& mass(int equation, int field) { return mass_[equation * fields_ + field]; }
  Complex& stiffness(int equation, int field) { return stiffness_[equation * fields_ + field]; }
  /// Replaces a constraint by its time derivative, which adds a rate of zero.
  void differentiate(int equation);

  /// The s for which exp(s t) solves them. None if the mass is singular, or a number is not finite.
  std::vector<Complex> rates() const;

 private:
  int fields_;
  std::vector<Complex> mass_, stiffness_;
};

}  // namespace compacton
