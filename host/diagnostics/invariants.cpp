#include "host/diagnostics/invariants.hpp"

#include <algorithm>
#include <vector>
#include "host/model/fold.hpp"

namespace compacton {
namespace {

double dot(const double* a, const double* b, std::int64_t count) {
  return vectorised([&] { return fold(count, [=](std::int64_t m) { return a[m] * b[m]; }); });
}

double sum_of(std::span<const double> u) {
  return vectorised([&] { return fold(std::ssize(u), [u](std::int64_t m) { return u[m]; }); });
}

void measure_range(std::span<const double> u, SeriesRow& row) {
  vectorised([&] {
    const auto value = [u](std::int64_t m) { return u[m]; };
    row["u_min"] = fold(
        std::ssize(u), value, [](double a, double b) { return a < b ? a : b; }, u[0]);
    row["u_max"] = fold(
        std::ssize(u), value, [](double a, double b) { return a > b ? a : b; }, u[0]);
  });
}

/// The sum of u times its flux with this exponent.
double power_sum(const Equation& equation, std::span<const double> u, double exponent) {
  constexpr std::size_t piece = 1024;
  std::array<double, piece> flux;  // NOLINT: filled before use.
  double sum = 0;
  for (std::size_t first = 0; first < u.size(); first += piece) {
    const std::span<const double> part = u.subspan(first, std::min(piece, u.size() - first));
    equation.fluxes(part, exponent, flux.data());
    sum += dot(part.data(), flux.data(), std::ssize(part));
  }
  return sum;
}

/// Of u^2 + kappa u_x^2, with u_x at fourth order.
double square_sum(const Equation& equation, const FieldView& field) {
  const double squares = power_sum(equation, field.u, 1);
  if (equation.kappa == 0) return squares;
  const double slopes = fold(field.grid.points, [&](std::int64_t m) {
    const double step = (27 * (field[m + 1] - field[m]) - (field[m + 2] - field[m - 1])) / 24;
    return step * step;
  });
  return squares + equation.kappa * slopes / std::pow(field.grid.dx(), 2);
}

/// The dispersive part of the discrete Hamiltonian.
double stiffness_sum(const Equation& equation, const FieldView& field) {
  constexpr std::int64_t piece = 1024;
  std::array<double, piece + 1> u;     // NOLINT: filled before use.
  std::array<double, piece + 1> term;  // NOLINT
  double sum = 0;
  for (std::int64_t first = 0; first < field.grid.points; first += piece) {
    const std::int64_t count = std::min(piece, field.grid.points - first);
    std::copy_n(&field.u[first], count, u.begin());
    u[count] = field[first + count];
    equation.fluxes(std::span(u).first(count + 1), equation.s + 1, term.data());
    for (std::int64_t m = 0; m < count; ++m) term[m] = term[m + 1] - term[m];
    for (int power = 2; power < equation.m; ++power) {
      for (std::int64_t m = 0; m < count; ++m) term[m] *= u[m + 1] - u[m];
    }
    sum += fold(count, [&](std::int64_t m) { return term[m] * (u[m + 1] - u[m]); });
  }
  return sum * equation.alpha /
         ((equation.m - 1) * (equation.s + 1) * std::pow(field.grid.dx(), equation.m));
}

double energy_sum(const Equation& equation, const FieldView& field, bool of_sizes) {
  if (equation.is_lagrangian) {
    const double stiff = stiffness_sum(equation, field);
    const double focusing =
        power_sum(equation, field.u, equation.l) / (equation.l * (equation.l + 1));
    // The frame is a symmetry only without kappa. With it, its term is part of H.
    const double drift =
        equation.kappa != 0 ? equation.c0 * power_sum(equation, field.u, 1) / 2 : 0;
    return of_sizes ? std::abs(stiff) + focusing + std::abs(drift) : stiff - focusing + drift;
  }
  if (equation.kappa == 0) return power_sum(equation, field.u, equation.p);
  return equation.has_linear_dispersion() ? square_sum(equation, field) : not_applicable;
}

/// The fourth difference over 16 passes the shortest wave whole, and a quarter of one twice as
/// long.
double short_wave_share(const FieldView& field) {
  return vectorised([&] {
    const auto filtered = [](const auto& u, std::int64_t m) {
      const double wave = (u[m - 2] + u[m + 2] - 4 * (u[m - 1] + u[m + 1]) + 6 * u[m]) / 16;
      return wave * wave;
    };
    const std::int64_t points = field.grid.points;
    const double inside =
        fold(points - 4, [&](std::int64_t m) { return filtered(field.u, m + 2); });
    const double seam = fold(4, [&](std::int64_t m) { return filtered(field, m - 2); });
    const double total = dot(field.u.data(), field.u.data(), points);
    return total > 0 ? (inside + seam) / total : 0;
  });
}

}  // namespace

double decay_multiple(const Equation& equation) {
  return equation.kappa != 0 ? 0 : equation.is_lagrangian ? 2 : equation.p + 1;
}

InvariantGauge::InvariantGauge(const Model& model, const FieldView& initial)
    : equation_(model.equation) {
  for (int k = 0; k < block; ++k) {
    cosines_[k] = std::cos(k * initial.grid.dx());
    sines_[k] = std::sin(k * initial.grid.dx());
  }
  start_ = integrate(initial, 0);
  std::vector<double> sizes(initial.u.size());
  std::transform(initial.u.begin(), initial.u.end(), sizes.begin(),
                 [](double v) { return std::abs(v); });
  scale_ = integrate({initial.grid, sizes}, 0, true);
}

std::complex<double> InvariantGauge::moment(const FieldView& field, double t) const {
  if (equation_.l != equation_.p || equation_.a != equation_.b || equation_.is_lagrangian ||
      equation_.kappa != 0 || equation_.a2 != 0)
    return {not_applicable, not_applicable};
  std::complex<double> sum = 0;
  for (std::int64_t first = 0; first < field.grid.points; first += block) {
    const std::int64_t count = std::min<std::int64_t>(block, field.grid.points - first);
    const double* u = &field.u[first];
    const std::complex within(dot(u, cosines_.data(), count), dot(u, sines_.data(), count));
    sum += within * std::polar(1.0, field.grid.x(first) + equation_.c0 * t);
  }
  return sum;
}

InvariantGauge::Integrals InvariantGauge::integrate(const FieldView& field, double t,
                                                    bool of_sizes) const {
  const double dx = field.grid.dx();
  return {dx * sum_of(field.u), dx * energy_sum(equation_, field, of_sizes),
          equation_.is_lagrangian ? dx * square_sum(equation_, field) : not_applicable,
          dx * moment(field, t)};
}

void InvariantGauge::measure(const FieldView& field, double t, SeriesRow& row) const {
  measure_range(field.u, row);
  const Integrals now = integrate(field, t);
  // A drift is what damping does not account for.
  const double undamped = std::exp(equation_.damping * t);
  const double undamped_power = std::pow(undamped, decay_multiple(equation_));
  row["mass"] = now.mass;
  row["mass_drift"] = (undamped * now.mass - start_.mass) / scale_.mass;
  row["energy"] = now.energy;
  row["energy_drift"] =
      ((equation_.is_lagrangian ? 1 : undamped_power) * now.energy - start_.energy) / scale_.energy;
  row["momentum"] = now.momentum;
  row["momentum_drift"] = (undamped_power * now.momentum - start_.momentum) / scale_.momentum;
  const std::complex<double> moment_drift = (undamped * now.moment - start_.moment) / scale_.mass;
  row["cos_moment"] = now.moment.real();
  row["cos_moment_drift"] = moment_drift.real();
  row["sin_moment"] = now.moment.imag();
  row["sin_moment_drift"] = moment_drift.imag();
  row["short_wave_share"] = short_wave_share(field);
}

}  // namespace compacton
