#include "host/diagnostics/invariants.hpp"

#include <algorithm>
#include <vector>
#include "host/domain/differences.hpp"
#include "host/domain/fold.hpp"

namespace compacton {
namespace {

void measure_range(std::span<const double> u, SeriesRow& row) {
  vectorised([&] {
    const auto value = [u](std::int64_t m) { return u[m]; };
    row["u_min"] = fold(
        std::ssize(u), value, [](double a, double b) { return a < b ? a : b; }, u[0]);
    row["u_max"] = fold(
        std::ssize(u), value, [](double a, double b) { return a > b ? a : b; }, u[0]);
  });
}

/// The fourth difference over 16 passes the shortest wave whole, and a quarter of one twice as
/// long.
double short_wave_squares(const FieldView& field) {
  return vectorised([&] {
    const auto filtered = [](const auto& u, std::int64_t m) {
      const double wave = (u[m - 2] + u[m + 2] - 4 * (u[m - 1] + u[m + 1]) + 6 * u[m]) / 16;
      return wave * wave;
    };
    const double inside =
        fold(field.grid.points - 4, [&](std::int64_t m) { return filtered(field.u, m + 2); });
    if (field.grid.has_ends) return inside;
    return inside + fold(4, [&](std::int64_t m) { return filtered(field, m - 2); });
  });
}

}  // namespace

double short_wave_share(const FieldView& parts) {
  double squares = 0;
  for (std::int64_t first = 0; first < std::ssize(parts.u); first += parts.grid.points)
    squares += short_wave_squares({parts.grid, parts.u.subspan(first, parts.grid.points)});
  const double total = dot(parts.u.data(), parts.u.data(), std::ssize(parts.u));
  return total > 0 ? squares / total : 0;
}

InvariantGauge::InvariantGauge(const Model& model, const FieldView& initial)
    : equation_(model.equation), laws_(equation_->known_invariants().invariant_laws()) {
  for (int k = 0; k < block; ++k) {
    cosines_[k] = std::cos(k * initial.grid.dx());
    sines_[k] = std::sin(k * initial.grid.dx());
  }
  start_ = integrate(initial, 0, equation_->known_invariants().invariants(initial));
  std::vector<double> sizes(initial.u.size());
  std::transform(initial.u.begin(), initial.u.end(), sizes.begin(),
                 [](double v) { return std::abs(v); });
  scale_ = integrate({initial.grid, sizes}, 0,
                     equation_->known_invariants().invariant_scales({initial.grid, sizes}));
}

std::complex<double> InvariantGauge::moment(const FieldView& field, double t) const {
  if (!laws_.conserves_moments) return {not_applicable, not_applicable};
  std::complex<double> sum = 0;
  for (std::int64_t first = 0; first < field.grid.points; first += block) {
    const std::int64_t count = std::min<std::int64_t>(block, field.grid.points - first);
    const double* u = &field.u[first];
    const std::complex within(dot(u, cosines_.data(), count), dot(u, sines_.data(), count));
    sum += within * std::polar(1.0, field.grid.x(first) + equation_->c0 * t);
  }
  return sum;
}

InvariantGauge::Integrals InvariantGauge::integrate(const FieldView& field, double t,
                                                    const Invariants& sums) const {
  const double dx = field.grid.dx();
  std::vector<double> squares;
  if (equation_->fields().named[0].is_complex) {
    for (const double modulus : field.u) squares.push_back(modulus * modulus);
  }
  const FieldView density{field.grid, squares.empty() ? field.u : squares};
  const double mass = sum_of(density.u) + sum_at_ends(density);
  return {dx * mass, dx * sums.energy, dx * sums.momentum, dx * moment(field, t)};
}

void InvariantGauge::measure(const FieldView& field, double t, SeriesRow& row) const {
  measure_range(field.u, row);
  const Integrals now = integrate(field, t, equation_->known_invariants().invariants(field));
  // A drift is what damping does not account for.
  const double undamped = std::exp(equation_->damping * t);
  row["mass"] = now.mass;
  if (equation_->conserves_mass() && scale_.mass > 0)
    row["mass_drift"] = (undamped * now.mass - start_.mass) / scale_.mass;
  row["energy"] = now.energy;
  row["energy_drift"] =
      (std::pow(undamped, laws_.energy_degree) * now.energy - start_.energy) / scale_.energy;
  row["momentum"] = now.momentum;
  row["momentum_drift"] =
      (std::pow(undamped, laws_.momentum_degree) * now.momentum - start_.momentum) /
      scale_.momentum;
  const std::complex<double> moment_drift = (undamped * now.moment - start_.moment) / scale_.mass;
  row["cos_moment"] = now.moment.real();
  row["cos_moment_drift"] = moment_drift.real();
  row["sin_moment"] = now.moment.imag();
  row["sin_moment_drift"] = moment_drift.imag();
}

}  // namespace compacton
