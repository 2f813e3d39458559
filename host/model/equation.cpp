#include "host/model/equation.hpp"

#include <algorithm>
#include <cmath>
#include "kernels/cpu/cpu_backend.hpp"

namespace compacton {

void Equation::make_lagrangian(double r) {
  is_lagrangian = true;
  l = r - 1;
  a = 1 / l;
  p = s + m - 1;
  b = 2 * alpha / p;
}

kernels::Power Equation::power(double exponent) const {
  using kernels::PowerKind;
  if (exponent == std::round(exponent))
    return {flux == FluxKind::odd ? PowerKind::whole_odd : PowerKind::whole, exponent};
  for (const int root : {2, 3, 5}) {
    const double numerator = std::round(exponent * root);
    if (std::abs(exponent * root / numerator - 1) < 4e-16 && std::fmod(numerator, root) != 0)
      return {PowerKind::fractional, exponent, root, static_cast<int>(numerator)};
  }
  return {PowerKind::fractional, exponent};
}

double Equation::lower_power(double u, double exponent) const {
  const double base = flux == FluxKind::odd ? std::abs(u) : u;
  return exponent == 1   ? 1
         : exponent == 2 ? base
         : exponent == 3 ? u * u
                         : std::pow(base, exponent - 1);
}

void Equation::fluxes(std::span<const double> u, double exponent, double* target) const {
  if (exponent == 2 && flux == FluxKind::power) {
    std::transform(u.begin(), u.end(), target, [](double v) { return v * v; });
  } else {
    kernels::cpu::lower_powers_of(power(exponent), u, target);
    for (std::size_t i = 0; i < u.size(); ++i) target[i] *= u[i];
  }
}

double Equation::growth_rate() const {
  const double by_viscosity = nu < 0 ? std::min(nu * nu / (4 * mu), -nu / kappa) : 0;
  return std::max(0.0, by_viscosity - (kappa > 0 ? std::min(damping, 0.0) : damping));
}

}  // namespace compacton
