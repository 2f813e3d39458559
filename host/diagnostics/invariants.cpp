#include "host/diagnostics/invariants.hpp"

#include <algorithm>
#include <vector>

namespace compacton {
namespace {

/// Folds in a fixed order, with independent partial results that keep the pipeline full.
template <class Term, class Join = std::plus<>>
double fold(std::int64_t count, Term term, Join join = {}, double start = 0) {
  std::array<double, 8> partial{};
  partial.fill(start);
  const std::int64_t whole = count / 8 * 8;
  for (std::int64_t m = 0; m < whole; m += 8) {
    for (int k = 0; k < 8; ++k) partial[k] = join(partial[k], term(m + k));
  }
  for (std::int64_t m = whole; m < count; ++m) start = join(start, term(m));
  for (const double value : partial) start = join(start, value);
  return start;
}

double energy_sum(const Equation& equation, std::span<const double> u) {
  const auto count = static_cast<std::int64_t>(u.size());
  if (equation.flux == FluxKind::power && equation.p == 2) {
    return fold(count, [&](std::int64_t m) { return u[m] * u[m] * u[m]; });
  }
  const bool odd = equation.flux == FluxKind::odd;
  return fold(count, [&](std::int64_t m) {
    return u[m] == 0 ? 0 : std::pow(odd ? std::abs(u[m]) : u[m], equation.p + 1);
  });
}

/// The fourth difference over 16 passes the shortest wave whole, and a quarter of one twice as
/// long.
double short_wave_share(const FieldView& field) {
  const auto filtered = [](const auto& u, std::int64_t m) {
    const double wave = (u[m - 2] + u[m + 2] - 4 * (u[m - 1] + u[m + 1]) + 6 * u[m]) / 16;
    return wave * wave;
  };
  const std::int64_t points = field.grid.points;
  const double inside = fold(points - 4, [&](std::int64_t m) { return filtered(field.u, m + 2); });
  const double seam = fold(4, [&](std::int64_t m) { return filtered(field, m - 2); });
  const double total = fold(points, [&](std::int64_t m) { return field.u[m] * field.u[m]; });
  return total > 0 ? (inside + seam) / total : 0;
}

}  // namespace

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
  scale_ = integrate({initial.grid, sizes}, 0);
}

std::complex<double> InvariantGauge::moment(const FieldView& field, double t) const {
  if (equation_.l != equation_.p || equation_.a != equation_.b)
    return {not_applicable, not_applicable};
  std::complex<double> sum = 0;
  for (std::int64_t first = 0; first < field.grid.points; first += block) {
    const std::int64_t count = std::min<std::int64_t>(block, field.grid.points - first);
    const double* u = &field.u[first];
    const std::complex within(fold(count, [&](std::int64_t k) { return u[k] * cosines_[k]; }),
                              fold(count, [&](std::int64_t k) { return u[k] * sines_[k]; }));
    sum += within * std::polar(1.0, field.grid.x(first) + equation_.c0 * t);
  }
  return sum;
}

InvariantGauge::Integrals InvariantGauge::integrate(const FieldView& field, double t) const {
  const double dx = field.grid.dx();
  return {dx * fold(field.grid.points, [&](std::int64_t m) { return field.u[m]; }),
          dx * energy_sum(equation_, field.u), dx * moment(field, t)};
}

void InvariantGauge::measure(const FieldView& field, double t, SeriesRow& row) const {
  const auto value = [&](std::int64_t m) { return field.u[m]; };
  row["u_min"] = fold(
      field.grid.points, value, [](double a, double b) { return a < b ? a : b; }, field.u[0]);
  row["u_max"] = fold(
      field.grid.points, value, [](double a, double b) { return a > b ? a : b; }, field.u[0]);

  const Integrals now = integrate(field, t);
  row["mass"] = now.mass;
  row["mass_drift"] = (now.mass - start_.mass) / scale_.mass;
  row["energy"] = now.energy;
  row["energy_drift"] = (now.energy - start_.energy) / scale_.energy;
  row["cos_moment"] = now.moment.real();
  row["cos_moment_drift"] = (now.moment - start_.moment).real() / scale_.mass;
  row["sin_moment"] = now.moment.imag();
  row["sin_moment_drift"] = (now.moment - start_.moment).imag() / scale_.mass;
  row["short_wave_share"] = short_wave_share(field);
}

}  // namespace compacton
