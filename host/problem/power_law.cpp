#include "host/problem/power_law.hpp"

#include <algorithm>
#include <cmath>

#include "host/algebra/functions.hpp"
#include "host/domain/fold.hpp"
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

SortedTerms PowerLawEquation::own_terms() const {
  SortedTerms own;
  own.pointwise[1] = a * flux_of_u(l) + a2 * flux_of_u(l2);
  own.pointwise[3] = b * flux_of_u(p);
  return own;
}

WaveTraits PowerLawEquation::wave_traits() const {
  return {.has_solitary_waves = ((l > 1 && a != 0) || a2 != 0) && (b != 0 || kappa != 0),
          .disperses = b != 0 || kappa != 0,
          .is_supercritical =
              kappa == 0 && b != 0 && ((a != 0 && l >= p + 4) || (a2 != 0 && l2 >= p + 4)),
          .has_edges = p > 1 && b != 0 && kappa == 0,
          .convection_degree = l,
          .reverses_dispersion = flux == FluxKind::power && std::fmod(p, 2) == 0};
}

WaveOnBackground PowerLawEquation::wave_between(double background, double crest) const {
  constexpr int pieces = 16;  // Of Simpson's rule.
  const double height = crest - background;
  const double floor = convection(background);
  const bool weighs_evenly = weighs_heights_evenly();
  double c = c0;
  // With kappa the weights depend on the speed itself.
  for (int round = kappa != 0 && !weighs_evenly ? 4 : 1; round > 0; --round) {
    double pull = 0;
    double inertia = 0;
    for (int i = 0; i <= pieces; ++i) {
      const double rise = height * i / pieces;
      const double bending =
          weighs_evenly ? 1 : dispersion_slope(background + rise) + kappa * (c - c0);
      const double weight = (i % pieces == 0 ? 1 : 2 + 2 * (i % 2)) * bending;
      pull += weight * (convection(background + rise) - floor);
      inertia += weight * rise;
    }
    c = pull / inertia;
  }
  const double velocity = c - c0;
  return {velocity, (c * height - (convection(crest) - floor)) /
                        (dispersion_slope(crest) + kappa * velocity)};
}

SmallWave PowerLawEquation::small_wave(double level) const {
  return {a * l * lower_power(level, l) + (a2 != 0 ? a2 * l2 * lower_power(level, l2) : 0),
          dispersion_slope(level)};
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

double PowerLawEquation::power_sum(std::span<const double> u, double exponent) const {
  constexpr std::size_t piece = 1024;
  std::array<double, piece> fluxes;  // NOLINT: filled before use.
  double sum = 0;
  for (std::size_t first = 0; first < u.size(); first += piece) {
    const std::span<const double> part = u.subspan(first, std::min(piece, u.size() - first));
    fluxes_of(power(exponent), part, fluxes.data());
    sum += dot(part.data(), fluxes.data(), std::ssize(part));
  }
  return sum;
}

double PowerLawEquation::square_sum(const FieldView& field) const {
  const double squares = power_sum(field.u, 1);
  if (kappa == 0) return squares;
  const double slopes = fold(field.grid.points, [&](std::int64_t m) {
    const double step = (27 * (field[m + 1] - field[m]) - (field[m + 2] - field[m - 1])) / 24;
    return step * step;
  });
  return squares + kappa * slopes / std::pow(field.grid.dx(), 2);
}

double PowerLawEquation::convection(double u) const {
  return (a * lower_power(u, l) + (a2 != 0 ? a2 * lower_power(u, l2) : 0)) * u;
}

double PowerLawEquation::dispersion_slope(double u) const {
  return b * p * lower_power(u, p);
}

}  // namespace compacton
