#include "host/problem/k_equation.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/domain/fold.hpp"

namespace compacton {
namespace {

double raised(double base, double exponent) {
  return exponent == 1 ? base : exponent == 0 ? 1 : std::pow(base, exponent);
}

std::optional<SolitaryWave> if_real(SolitaryWave wave) {
  if (wave.radius > 0 && wave.half_width > 0) return wave;
  return std::nullopt;
}

std::shared_ptr<const Equation> make_k(KeyValues& values, const LinearTerms& linear) {
  values.settle("l", values.number("p"));
  return std::make_shared<KEquation>(
      linear,
      PowerLaw{values.number("p"), values.number("l"), values.number("a"), values.number("b"),
               settle_flux(values, {"p", "l", "l2"}), values.number("a2"), values.number("l2")});
}

}  // namespace

EquationFamily k_family() {
  return {"k",
          {{"p", KeyKind::exponent, 2.0},
           {"l", KeyKind::exponent},
           {"a", KeyKind::number, 1.0},
           {"b", KeyKind::number, 1.0},
           flux_key(),
           later({"a2", KeyKind::number, 0.0}),
           later({"l2", KeyKind::exponent, 3.0})},
          make_k};
}

double KEquation::error_growth_rate() const {
  const bool are_waves_unstable =
      std::max(a != 0 ? l : 0, a2 != 0 ? l2 : 0) >= critical_exponent() && (b != 0 || kappa != 0);
  return are_waves_unstable ? HUGE_VAL : Equation::error_growth_rate();
}

SortedTerms KEquation::own_terms() const {
  SortedTerms own;
  own.pointwise[1] = a * flux_of_u(l) + a2 * flux_of_u(l2);
  own.pointwise[3] = b * flux_of_u(p);
  return own;
}

WaveTraits KEquation::wave_traits() const {
  using enum WaveTraits::Alike;
  return {.has_solitary_waves = ((l > 1 && a != 0) || a2 != 0) && (b != 0 || kappa != 0),
          .disperses = b != 0 || kappa != 0,
          .is_supercritical =
              kappa == 0 && b != 0 && ((a != 0 && l >= p + 4) || (a2 != 0 && l2 >= p + 4)),
          .has_edges = p > 1 && b != 0 && kappa == 0,
          .has_closed_form = has_closed_form(),
          .has_round_crests = !stiffness || stiffness->m == 2,
          .alike = kappa != 0 || a2 != 0  ? in_nothing
                   : p == l && !stiffness ? in_width
                                          : in_shape,
          .convection_degree = l,
          .reverses_dispersion = flux == FluxKind::power && std::fmod(p, 2) == 0};
}

WaveOnBackground KEquation::wave_between(double background, double crest) const {
  constexpr int pieces = 16;  // Of Simpson's rule.
  const double height = crest - background;
  const auto convection = [this](double u) {
    return (a * lower_power(u, l) + (a2 != 0 ? a2 * lower_power(u, l2) : 0)) * u;
  };
  const double floor = convection(background);
  const bool weighs_evenly = has_linear_dispersion() || stiffness;
  double c = c0;
  // With kappa the weights depend on the speed itself.
  for (int round = kappa != 0 && !weighs_evenly ? 4 : 1; round > 0; --round) {
    double pull = 0;
    double inertia = 0;
    for (int i = 0; i <= pieces; ++i) {
      const double rise = height * i / pieces;
      const double bending =
          weighs_evenly ? 1 : small_wave(background + rise).dispersion + kappa * (c - c0);
      const double weight = (i % pieces == 0 ? 1 : 2 + 2 * (i % 2)) * bending;
      pull += weight * (convection(background + rise) - floor);
      inertia += weight * rise;
    }
    c = pull / inertia;
  }
  const double velocity = c - c0;
  return {velocity, (c * height - (convection(crest) - floor)) /
                        (small_wave(crest).dispersion + kappa * velocity)};
}

SmallWave KEquation::small_wave(double level) const {
  return {a * l * lower_power(level, l) + (a2 != 0 ? a2 * l2 * lower_power(level, l2) : 0),
          b * p * lower_power(level, p)};
}

Invariants KEquation::invariants(const FieldView& field) const {
  if (kappa == 0) return {power_sum(field.u, p)};
  return {has_linear_dispersion() ? square_sum(field) : not_applicable};
}

InvariantLaws KEquation::invariant_laws() const {
  return {.energy_degree = kappa == 0 ? p + 1 : 0,
          .conserves_moments = l == p && a == b && kappa == 0 && a2 == 0};
}

double KEquation::power_sum(std::span<const double> u, double exponent) const {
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

double KEquation::square_sum(const FieldView& field) const {
  const double squares = power_sum(field.u, 1);
  if (kappa == 0) return squares;
  const double slopes = fold(field.grid.points, [&](std::int64_t m) {
    const double step = (27 * (field[m + 1] - field[m]) - (field[m + 2] - field[m - 1])) / 24;
    return step * step;
  });
  return squares + kappa * slopes / std::pow(field.grid.dx(), 2);
}

bool KEquation::has_closed_form() const {
  if (kappa == 0 && a2 == 0) return true;
  return has_linear_dispersion() && (a2 == 0 || std::abs(l2 - (2 * l - 1)) < 1e-12);
}

bool KEquation::is_even_power(double exponent) const {
  return flux == FluxKind::power && 2 * std::floor(exponent / 2) == exponent;
}

double KEquation::mirrored(double exponent, double side) const {
  return side < 0 && is_even_power(exponent) ? -1 : 1;
}

bool KEquation::has_waves(double side) const {
  if (l == 1 || !has_closed_form()) return false;
  if (kappa != 0 || a2 != 0) return true;
  return mirrored(l, side) * std::copysign(1.0, a) * mirrored(p, side) * b > 0 && a != 0;
}

std::string KEquation::objection_to_wave(const std::string& shape, double c) const {
  if (!has_closed_form()) {
    return "no " + shape +
           " of this equation is known in closed form. With kappa or a2 that needs p = 1 or b "
           "= 0, and l2 = 2 l - 1. Use a formula.";
  }
  if (!has_waves(1) && !has_waves(-1))
    return "this equation has no " + shape + ": that needs " +
           (stiffness ? "r > 2 and a positive alpha"
                      : "l > 1, and convection that focuses, as when a and b have one sign") +
           ". Use a formula.";
  if (c < 0 && a > 0 && b > 0 && !has_waves(-1))
    return "with one even and one odd exponent there is no anticompacton. Use flux = \"odd\".";
  return {};
}

std::optional<double> KEquation::drift_per_level() const {
  const bool is_kdv = p == 1 && l == 2 && flux == FluxKind::power && kappa == 0 && a2 == 0;
  return is_kdv ? std::optional(2 * a) : std::nullopt;
}

std::optional<SolitaryWave> KEquation::wave_of_speed(double c) const {
  if (a2 == 0) {
    if (has_waves(1) != has_waves(-1)) return wave_with(std::abs(c), has_waves(1) ? 1 : -1);
    return wave_with(std::abs(c), is_even_power(l) ? c * a : c);
  }
  // The branch that a2 = 0 would give, unless c points against the only way that waves can go.
  const double direction = std::copysign(1.0, kappa == 0 ? b : c);
  const double side = a * direction < 0 ? -1 : 1;
  return gardner_soliton(direction * std::abs(c), c * direction > 0 ? side : -side, direction);
}

std::optional<SolitaryWave> KEquation::wave_of_height(double height) const {
  if (!has_waves(height)) return std::nullopt;
  const double y = raised(std::abs(height), l - 1);
  if (a2 == 0) {
    const double weight = has_linear_dispersion() || stiffness ? 1 : p;
    return wave_with(std::abs(a) * y * (weight + 1) / (weight + l), height);
  }
  const auto [first, second] = speed_law(height);
  const double c = (first + second * y) * y;
  if ((first + 2 * second * y) * c <= 0) return std::nullopt;
  return gardner_soliton(c, height, std::copysign(1.0, c));
}

std::optional<SolitaryWave> KEquation::wave_with(double speed, double side) const {
  const double n = has_linear_dispersion() ? 1 : p;
  const double size = raised(speed * (n + l) / (std::abs(a) * (n + 1)), 1 / (l - 1));
  const double c = std::copysign(speed, mirrored(l, side) * a);
  const double dispersion = felt_dispersion(c);
  if (n == 1 && dispersion * c <= 0) return std::nullopt;
  const double radius =
      std::sqrt(std::abs(dispersion) * n * (n + l) / (std::abs(a) * (l - 1)) * raised(size, n - l));
  const double scale = radius / std::sqrt(2 * (l - 1));
  const double edge = (n - 1) / (2 * (l - 1));
  const double half_width =
      n == 1 ? 2 * scale * soliton_cut * std::max(1.0, l - 1) : scale * beta_of(edge, 0.5);
  const auto profile = [n, power = l](double reach) {
    if (n == 1)
      return unraised(std::pow(std::cosh(reach * soliton_cut * std::max(1.0, power - 1)), -2),
                      power);
    if (n != power) return unraised(beta_profile((n - 1) / (2 * (power - 1)), 0.5, reach), power);
    const double cosine = std::cos(reach * std::numbers::pi / 2);
    return unraised(cosine * cosine, power);
  };
  return if_real({std::copysign(size, side), c - c0, half_width, radius, profile});
}

KEquation::SpeedLaw KEquation::speed_law(double side) const {
  return {2 * mirrored(l, side) * a / (l + 1), mirrored(l2, side) * a2 / l};
}

/// y = 2c / (first + root cosh kx).
std::optional<SolitaryWave> KEquation::gardner_soliton(double c, double side,
                                                       double root_sign) const {
  const auto [first, second] = speed_law(side);
  const double root = root_sign * std::sqrt(first * first + 4 * second * c);
  const double k = (l - 1) * std::sqrt(c / felt_dispersion(c));
  const double flatness = first / root;
  const double half_width =
      (2 * soliton_cut * std::max(1.0, l - 1) + std::log1p(std::abs(flatness))) / k;
  // A flat top hardly bends. Its radius is where it has fallen as far as sech^2 has at its own.
  const double to_flank =
      flatness > 1 ? std::acosh((flatness + 1) * std::pow(std::cosh(std::sqrt(0.5)), 2) - flatness)
                   : HUGE_VAL;
  const auto profile = [flatness, cut = k * half_width, power = l](double reach) {
    return unraised((flatness + 1) / (flatness + std::cosh(reach * cut)), power);
  };
  return if_real({std::copysign(std::pow(2 * c / (first + root), 1 / (l - 1)), side), c - c0,
                  half_width, std::sqrt(l - 1) * std::min(std::sqrt(1 + flatness), to_flank) / k,
                  profile});
}

}  // namespace compacton
