#include "host/diagnostics/truncation.hpp"

#include <algorithm>
#include <cmath>

#include "host/model/fold.hpp"

namespace compacton {
namespace {

/// The central differences on 11 points, at offsets 0 to 5, for derivatives 1 to 4.
constexpr std::array<std::array<double, 6>, 4> wide_differences{
    {{0, 5.0 / 6, -5.0 / 21, 5.0 / 84, -5.0 / 504, 1.0 / 1260},
     {-5269.0 / 1800, 5.0 / 3, -5.0 / 21, 5.0 / 126, -5.0 / 1008, 1.0 / 3150},
     {0, -1669.0 / 720, 4369.0 / 2520, -541.0 / 1120, 1261.0 / 15120, -41.0 / 6048},
     {1529.0 / 120, -1669.0 / 180, 4369.0 / 1260, -541.0 / 840, 1261.0 / 15120, -41.0 / 7560}}};

double wide_weight(int derivative, int offset) {
  if (std::abs(offset) > 5) return 0;
  const double weight = wide_differences[derivative - 1][std::abs(offset)];
  return offset < 0 && derivative % 2 == 1 ? -weight : weight;
}

/// Differences come before weights, which keeps rounding small on fine grids.
void add_stencil(const std::array<double, Truncation::reach + 1> weights, bool is_odd,
                 const double* v, std::span<double> sums) {
  vectorised([&] {
    const auto apply = [&](auto difference) {
      for (std::ptrdiff_t i = 0; i < std::ssize(sums); ++i) {
        double sum = 0;
        for (int k = 1; k <= Truncation::reach; ++k) sum += weights[k] * difference(v + i, k);
        sums[i] += sum;
      }
    };
    if (is_odd) {
      apply([](const double* at, int k) { return at[k] - at[-k]; });
    } else {
      apply([](const double* at, int k) { return (at[k] - at[0]) + (at[-k] - at[0]); });
    }
  });
}

}  // namespace

Truncation::Truncation(const Model& model)
    : equation_(model.equation), mass_(model.stencils.mass), dx_(model.grid.dx()) {
  add(model, 1, -equation_.c0, 1);
  add(model, 1, equation_.a, equation_.l);
  add(model, 1, equation_.a2, equation_.l2);
  add(model, 2, -equation_.kappa, 0);
  if (!equation_.is_lagrangian) add(model, 3, equation_.b, equation_.p);
  add(model, 2, -equation_.nu, 1);
  add(model, 4, equation_.mu, 1);
}

void Truncation::add(const Model& model, int derivative, double coefficient, double exponent) {
  if (coefficient == 0) return;
  const bool is_odd = derivative % 2 == 1;
  auto term = std::find_if(terms_.begin(), terms_.end(), [&](const Term& other) {
    return other.exponent == exponent && other.is_odd == is_odd;
  });
  if (term == terms_.end()) term = terms_.insert(term, {exponent, is_odd, {}});
  const double scale = coefficient / std::pow(model.grid.dx(), derivative);
  for (int offset = 1; offset <= reach; ++offset) {
    double weight = offset <= 2 ? model.stencils.derivative[derivative - 1][offset + 2] : 0;
    for (int k = -2; k <= 2; ++k)
      weight -= model.stencils.mass[k + 2] * wide_weight(derivative, offset - k);
    term->weights[offset] += scale * weight;
  }
}

/// This term is of second order, so it is extrapolated from every point and every other point.
void Truncation::add_lagrangian(std::span<const double> u, std::vector<double>& error) const {
  const std::ptrdiff_t size = std::ssize(u);
  const int m = static_cast<int>(equation_.m);
  std::vector<double> density(size);
  for (std::ptrdiff_t i = 0; i < size; ++i)
    density[i] = equation_.lower_power(u[i], equation_.s + 1);
  std::vector<double> g(size);
  std::array<std::vector<double>, 2> term{g, g};
  for (const int stride : {1, 2}) {
    const auto cell = [&, mean = 1 / (equation_.s + 1), share = 1.0 / (m - 1)](std::ptrdiff_t left,
                                                                               double own) {
      const double step = u[left + stride] - u[left];
      double sum = (density[left + stride] * u[left + stride] - density[left] * u[left]) * mean +
                   own * step * share;
      for (int power = 2; power < m; ++power) sum *= step;
      return sum;
    };
    for (std::ptrdiff_t i = 2; i + 2 < size; ++i)
      g[i] = cell(i, density[i]) - cell(i - stride, density[i]);
    const double scale = equation_.alpha / (2 * std::pow(stride * dx_, m + 1));
    for (std::ptrdiff_t i = 4; i + 4 < size; ++i)
      term[stride - 1][i] = scale * (g[i + stride] - g[i - stride]);
  }
  for (std::ptrdiff_t i = reach; i + reach < size; ++i) {
    double exact = 0;
    for (int k = -2; k <= 2; ++k) exact += mass_[k + 2] * (4 * term[0][i + k] - term[1][i + k]);
    error[i - reach] += term[0][i] - exact / 3;
  }
}

void Truncation::measure(std::span<const double> u, std::span<const double> rate,
                         std::vector<double>& error) const {
  const std::size_t count = u.size() - reach - reach;
  error.assign(count, 0);
  if (equation_.is_lagrangian) add_lagrangian(u, error);
  std::vector<double> flux;
  for (const auto& [exponent, is_odd, weights] : terms_) {
    if (exponent > 1) {
      flux.resize(u.size());
      equation_.fluxes(u, exponent, flux.data());
    }
    const double* v = (exponent > 1 ? flux.data() : exponent == 1 ? u.data() : rate.data()) + reach;
    add_stencil(weights, is_odd, v, error);
  }
}

}  // namespace compacton
