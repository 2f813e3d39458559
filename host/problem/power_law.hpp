// The terms a (u^l)_x + a2 (u^l2)_x + b (u^p)_xxx, as numbers.
#pragma once

#include <initializer_list>

#include "host/problem/equation_family.hpp"
#include "kernels/coefficients.hpp"

namespace compacton {

/// u^p, or |u|^(p-1) u.
enum class FluxKind { power, odd };

Key flux_key();
/// The key `flux`, which is odd by default if any of these exponents is not whole.
FluxKind settle_flux(KeyValues& values, std::initializer_list<const char*> exponents);

/// The flux of every value, with the kernels' own arithmetic.
void fluxes_of(kernels::Power power, std::span<const double> u, double* target);

struct PowerLaw {
  double p = 2, l = 2;
  double a = 1, b = 1;
  FluxKind flux = FluxKind::power;
  double a2 = 0, l2 = 3;

  /// The term alpha/(m-1) u^s u_x^m of a Hamiltonian. If there is one, it gives the dispersion, and
  /// p and b only tell its size.
  struct Stiffness {
    double s, m, alpha;
  };
  std::optional<Stiffness> stiffness = std::nullopt;

  bool has_linear_dispersion() const { return p == 1 || b == 0; }
  /// The highest power of u in it.
  double degree() const { return std::max({l, p, a2 != 0 ? l2 : 1}); }
  algebra::Expression flux_of_u(double exponent) const;
  kernels::Power power(double exponent) const;
  /// flux(u) / u for an exponent.
  double lower_power(double u, double exponent) const;
};

}  // namespace compacton
