#include "host/problem/power_law.hpp"

#include <algorithm>
#include <cmath>

#include "host/algebra/functions.hpp"
#include "kernels/cpu/cpu_backend.hpp"

namespace compacton {

using kernels::PowerKind;

Key flux_key() {
  return {"flux", KeyKind::choice, std::nullopt, {"power", "odd"}};
}

FluxKind settle_flux(KeyValues& values, std::initializer_list<const char*> exponents) {
  const bool whole = std::all_of(exponents.begin(), exponents.end(), [&](const char* key) {
    return std::fmod(values.number(key), 1) == 0;
  });
  values.settle("flux", whole ? "power" : "odd");
  const bool is_odd = values.text("flux") == "odd";
  values.require("flux", whole || is_odd,
                 "needs whole exponents, since u can turn negative. Use \"odd\".");
  return is_odd ? FluxKind::odd : FluxKind::power;
}

void fluxes_of(kernels::Power power, std::span<const double> u, double* target) {
  if (power.exponent == 2 && power.kind == PowerKind::whole) {
    std::transform(u.begin(), u.end(), target, [](double v) { return v * v; });
  } else {
    kernels::cpu::lower_powers_of(power, u, target);
    for (std::size_t i = 0; i < u.size(); ++i) target[i] *= u[i];
  }
}

algebra::Expression PowerLaw::flux_of_u(double exponent) const {
  const algebra::Expression u = algebra::Symbol::u;
  return flux == FluxKind::odd ? u * algebra::power(algebra::call("abs", {u}), exponent - 1)
                               : algebra::power(u, exponent);
}

kernels::Power PowerLaw::power(double exponent) const {
  if (exponent == std::round(exponent))
    return {flux == FluxKind::odd ? PowerKind::whole_odd : PowerKind::whole, exponent};
  for (const int root : {2, 3, 5}) {
    const double numerator = std::round(exponent * root);
    if (std::abs(exponent * root / numerator - 1) < 4e-16 && std::fmod(numerator, root) != 0)
      return {PowerKind::fractional, exponent, root, static_cast<int>(numerator)};
  }
  return {PowerKind::fractional, exponent};
}

double PowerLaw::lower_power(double u, double exponent) const {
  const double base = flux == FluxKind::odd ? std::abs(u) : u;
  return exponent == 1   ? 1
         : exponent == 2 ? base
         : exponent == 3 ? u * u
                         : std::pow(base, exponent - 1);
}

}  // namespace compacton
