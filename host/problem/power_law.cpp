#include "host/problem/power_law.hpp"

#include <algorithm>
#include <cmath>

#include "host/algebra/functions.hpp"
#include "host/domain/fold.hpp"
#include "kernels/cpu/cpu_backend.hpp"

namespace compacton {

using kernels::FluxForm;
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

algebra::Expression PowerLawEquation::flux_of_u(double exponent) const {
  const algebra::Expression u = algebra::Symbol::u;
  return flux == FluxKind::odd ? u * algebra::power(algebra::call("abs", {u}), exponent - 1)
                               : algebra::power(u, exponent);
}

SortedTerms PowerLawEquation::terms() const {
  SortedTerms own;
  for (const PowerTerm& term : power_terms())
    own.pointwise[term.derivative] += term.coefficient * flux_of_u(term.power.exponent);
  return own;
}

OwnRows PowerLawEquation::rows(const Discretisation& grid) const {
  // A linear dispersion joins the linear terms, which spares a flux. Not on the finest grids, where
  // only differencing before weighting keeps its rounding small.
  const bool folds = !grid.rule->averages_flux && has_linear_dispersion() &&
                     std::abs(b) <= 1e6 * std::pow(grid.dx, 3);
  const bool is_stored = grid.rule->averages_flux || a2 != 0;
  const FluxForm form = is_stored                           ? FluxForm::stored
                        : l != p && !folds                  ? FluxForm::two_powers
                        : l == 2 && flux == FluxKind::power ? FluxForm::quadratic
                                                            : FluxForm::one_power;
  const Stencil& first = grid.stencils->derivative[0];
  const Stencil& third = grid.stencils->derivative[2];
  OwnRows own{};
  own.fluxes.form = form;
  own.fluxes.powers = {power(kernels::has_one_flux(form) ? l : p), power(l), power(l2)};
  own.fluxes.weights = {1, is_stored ? a : 1, a2};
  own.linear_dispersion = folds ? b : 0;
  own.stencils = {{{b - own.linear_dispersion, grid.dx * grid.dx * grid.dx, {third[3], third[4]}},
                   {is_stored ? 1 : a, grid.dx, {first[3], first[4]}}}};
  return own;
}

double PowerLawEquation::cost(const kernels::Rule& rule) const {
  if (l != p || a2 != 0 || rule.averages_flux) return cost_with(2);
  return cost_with(p == 2 && flux == FluxKind::power ? 0 : 1);
}

double PowerLawEquation::degree() const {
  return std::max({l, p, a2 != 0 ? l2 : 1});
}

std::vector<PowerTerm> PowerLawEquation::power_terms() const {
  return {{1, a, power(l)}, {1, a2, power(l2)}, {3, b, power(p)}};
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
      const double stiffness =
          weighs_evenly ? 1 : dispersion_slope(background + rise) + kappa * (c - c0);
      const double weight = (i % pieces == 0 ? 1 : 2 + 2 * (i % 2)) * stiffness;
      pull += weight * (convection(background + rise) - floor);
      inertia += weight * rise;
    }
    c = pull / inertia;
  }
  const double velocity = c - c0;
  return {velocity, (c * height - (convection(crest) - floor)) /
                        (dispersion_slope(crest) + kappa * velocity)};
}

double PowerLawEquation::frequency(const Stencils& stencils, double dx, double level,
                                   double theta) const {
  return frequency_with(stencils, dx, theta, convection_slope(level), dispersion_slope(level));
}

kernels::Power PowerLawEquation::power(double exponent) const {
  if (exponent == std::round(exponent))
    return {flux == FluxKind::odd ? PowerKind::whole_odd : PowerKind::whole, exponent};
  for (const int root : {2, 3, 5}) {
    const double numerator = std::round(exponent * root);
    if (std::abs(exponent * root / numerator - 1) < 4e-16 && std::fmod(numerator, root) != 0)
      return {PowerKind::fractional, exponent, root, static_cast<int>(numerator)};
  }
  return {PowerKind::fractional, exponent};
}

double PowerLawEquation::lower_power(double u, double exponent) const {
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

double PowerLawEquation::convection_slope(double u) const {
  return a * l * lower_power(u, l) + (a2 != 0 ? a2 * l2 * lower_power(u, l2) : 0);
}

double PowerLawEquation::dispersion_slope(double u) const {
  return b * p * lower_power(u, p);
}

}  // namespace compacton
