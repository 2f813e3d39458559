#include "host/discretisation/blocks/wide_scheme.hpp"

#include <algorithm>
#include <cmath>

namespace compacton {
namespace {

constexpr int middle = kernels::blocks::most_reach;

WideStencil spline_derivative(int order) {
  constexpr int degree = 7;
  WideStencil weights{};
  for (int offset = -middle; offset <= middle; ++offset) {
    double binomial = 1;
    for (int j = 0; j < middle + 1 - offset; ++j) {
      weights[offset + middle] += binomial * std::pow(middle + 1 - offset - j, degree - order);
      binomial *= -static_cast<double>(degree + 1 - j) / (j + 1);
      binomial = std::round(binomial);
    }
    weights[offset + middle] /= std::round(std::tgamma(degree - order + 1));
  }
  return weights;
}

}  // namespace

double WideScheme::symbol(int order, double theta) const {
  const auto of = [&](int k) {
    double sum = 0;
    for (int j = -middle; j <= middle; ++j)
      sum += stencil[k][j + middle] * (k % 2 == 0 ? std::cos(j * theta) : std::sin(j * theta));
    return k % 4 < 2 ? sum : -sum;
  };
  return of(order) / of(0);
}

/// From how the error of a long wave falls as it gets longer.
int WideScheme::order_of(int derivative) const {
  const auto error = [&](double theta) {
    return symbol(derivative, theta) / std::pow(theta, derivative) - 1;
  };
  return 2 * static_cast<int>(std::lround(std::log2(std::abs(error(0.4) / error(0.2))) / 2));
}

std::array<double, 4> WideScheme::mass_in_differences() const {
  const double* mass = &stencil[0][middle];
  const double fourth = mass[2] + 6 * mass[3];
  return {1, mass[1] + 4 * fourth - 15 * mass[3], fourth, mass[3]};
}

WideScheme widened(const Stencils& stencils) {
  if (stencils.derivative[0][4] == 0 && stencils.mass[3] == 0) return narrow_scheme();
  WideScheme scheme{{}, 2};
  const auto add = [&](const Stencil& weights) {
    std::ranges::copy(weights, scheme.stencil.emplace_back().begin() + 1);
  };
  add(stencils.mass);
  std::ranges::for_each(stencils.derivative, add);
  return scheme;
}

const WideScheme& narrow_scheme() {
  static const WideScheme scheme = [] {
    WideScheme narrow{{}, 0};
    for (int order = 0; order <= WideScheme::highest_order; ++order)
      narrow.stencil.push_back(wide_difference(order, -((order + 1) / 2), (order + 1) / 2 * 2 + 1));
    return narrow;
  }();
  return scheme;
}

const WideScheme& seven_point_scheme() {
  static const WideScheme scheme = [] {
    WideScheme spline{{}, middle};
    for (int order = 0; order <= WideScheme::highest_order; ++order)
      spline.stencil.push_back(spline_derivative(order));
    return spline;
  }();
  return scheme;
}

WideStencil wide_difference(int order, int first, int count, double place) {
  WideStencil weights{};
  std::ranges::copy(difference_weights(order, first - place, count),
                    weights.begin() + middle + first);
  return weights;
}

}  // namespace compacton
