#include "host/discretisation/truncation.hpp"

#include <algorithm>
#include <cmath>

#include "host/domain/fold.hpp"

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

Truncation::Truncation(const Equation& equation, const Stencils& stencils, double dx)
    : stencils_(&stencils), dx_(dx) {
  constexpr kernels::Power linear{kernels::PowerKind::whole, 1};
  add(1, -equation.c0, linear);
  if (const PowerLaw* law = equation.power_law()) {
    add(1, law->a, law->power(law->l));
    add(1, law->a2, law->power(law->l2));
    add(3, law->stiffness ? 0 : law->b, law->power(law->p));
  }
  add(2, -equation.kappa, {kernels::PowerKind::whole, 0});
  add(2, -equation.nu, linear);
  add(4, equation.mu, linear);
}

Truncation::Weights Truncation::error_of(int derivative) const {
  const Stencils& stencils = *stencils_;
  const double scale = std::pow(dx_, -derivative);
  Weights weights{};
  for (int offset = 1; offset <= reach; ++offset) {
    double weight = offset <= 2 ? stencils.derivative[derivative - 1][offset + 2] : 0;
    for (int k = -2; k <= 2; ++k)
      weight -= stencils.mass[k + 2] * wide_weight(derivative, offset - k);
    weights[offset] = scale * weight;
  }
  return weights;
}

void Truncation::add(int derivative, double coefficient, kernels::Power power) {
  if (coefficient == 0) return;
  const bool is_odd = derivative % 2 == 1;
  auto term = std::find_if(terms_.begin(), terms_.end(), [&](const Term& other) {
    return other.power.exponent == power.exponent && other.is_odd == is_odd;
  });
  if (term == terms_.end()) term = terms_.insert(term, {power, is_odd, {}});
  const Weights weights = error_of(derivative);
  for (int offset = 1; offset <= reach; ++offset)
    term->weights[offset] += coefficient * weights[offset];
}

void Truncation::add_of_second_order(std::span<const double> fine, std::span<const double> coarse,
                                     std::span<double> error) const {
  const std::size_t margin = (fine.size() - error.size()) / 2;
  for (std::size_t i = margin; i + margin < fine.size(); ++i) {
    double exact = 0;
    for (int k = 0; k < 5; ++k)
      exact += stencils_->mass[k] * (4 * fine[i + k - 2] - coarse[i + k - 2]);
    error[i - margin] += fine[i] - exact / 3;
  }
}

void Truncation::add_of_derivative(int order, std::span<const double> values,
                                   std::span<double> error) const {
  add_stencil(error_of(order), order % 2 == 1, values.data() + reach, error);
}

void Truncation::add_of_powers(std::span<const double> u, std::span<const double> rate,
                               std::span<double> error) const {
  std::vector<double> flux;
  for (const auto& [power, is_odd, weights] : terms_) {
    const double exponent = power.exponent;
    if (exponent > 1) {
      flux.resize(u.size());
      fluxes_of(power, u, flux.data());
    }
    const double* v = (exponent > 1 ? flux.data() : exponent == 1 ? u.data() : rate.data()) + reach;
    add_stencil(weights, is_odd, v, error);
  }
}

}  // namespace compacton
