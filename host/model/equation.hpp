// The equation that a run solves, and what follows from its coefficients.
#pragma once

#include <span>
#include "kernels/coefficients.hpp"

namespace compacton {

enum class FluxKind { power, odd };

/// u_t - kappa u_xxt - c0 u_x + a (u^l)_x + a2 (u^l2)_x + b (u^p)_xxx + mu u_xxxx - nu u_xx +
/// damping u = 0. The Lagrangian equation has other dispersion in place of b's.
struct Equation {
  double p = 2, l = 2;
  double a = 1, b = 1;
  double c0 = 0, mu = 0, nu = 0;
  FluxKind flux = FluxKind::power;
  double kappa = 0, damping = 0;
  double a2 = 0, l2 = 3;
  bool is_lagrangian = false;
  double s = 0, m = 2, alpha = 0.5;

  /// Sets l and a, and gives p and b the degree and, for m = 2, the strength of the dispersion.
  void make_lagrangian(double r);

  kernels::Power power(double exponent) const;

  /// flux(u) / u for an exponent.
  double lower_power(double u, double exponent) const;
  /// The flux of every value.
  void fluxes(std::span<const double> u, double exponent, double* target) const;

  /// The flux under the first derivative, its slope, and the slope of the one under the third.
  double convection(double u) const {
    return (a * lower_power(u, l) + (a2 != 0 ? a2 * lower_power(u, l2) : 0)) * u;
  }
  double convection_slope(double u) const {
    return a * l * lower_power(u, l) + (a2 != 0 ? a2 * l2 * lower_power(u, l2) : 0);
  }
  double dispersion_slope(double u) const { return b * p * lower_power(u, p); }

  /// Whether dispersion vanishes with u, which gives waves their edges.
  bool has_edges() const { return p > 1 && b != 0 && kappa == 0; }
  bool has_linear_dispersion() const { return p == 1 || b == 0; }

  /// Of a small wave with this wave number.
  double decay_rate(double k) const {
    return ((mu * k * k + nu) * k * k + damping) / (1 + kappa * k * k);
  }
  /// A bound on how fast the linear terms let any wave grow. Infinite if they are ill-posed.
  double growth_rate() const;

  bool is_inviscid() const { return mu == 0 && nu == 0; }
  bool is_conservative() const { return is_inviscid() && damping == 0; }
};

}  // namespace compacton
