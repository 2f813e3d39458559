#include "host/algebra/jacobi.hpp"

#include <array>
#include <boost/math/special_functions/jacobi_elliptic.hpp>
#include <cmath>
#include <numbers>
#include <utility>

#include "host/algebra/functions.hpp"

namespace compacton::algebra {
namespace {

double arithmetic_geometric_mean(double a, double b) {
  for (int round = 0; round < 12; ++round) b = std::sqrt(std::exchange(a, (a + b) / 2) * b);
  return a;
}

/// The four theta functions, without the factor q^(1/4) of the first two.
std::array<Expression, 4> theta_functions(const Expression& z, double nome) {
  std::array<Expression, 4> theta{0.0, 0.0, 1.0, 1.0};
  for (int n = 0; std::pow(nome, n * n) > 1e-17; ++n) {
    const double sign = n % 2 == 0 ? 1 : -1;
    const double odd = 2 * std::pow(nome, n * (n + 1));
    const double even = n > 0 ? 2 * std::pow(nome, n * n) : 0;
    theta[0] += sign * odd * call("sin", {z * (2.0 * n + 1)});
    theta[1] += odd * call("cos", {z * (2.0 * n + 1)});
    theta[2] += even * call("cos", {z * (2.0 * n)});
    theta[3] += sign * even * call("cos", {z * (2.0 * n)});
  }
  return theta;
}

}  // namespace

Jacobi<double> jacobi_values(double a, double m) {
  namespace rules = boost::math::policies;
  using Quiet = rules::policy<rules::domain_error<rules::ignore_error>,
                              rules::overflow_error<rules::ignore_error>>;
  Jacobi<double> found{NAN, NAN, NAN};
  if (m >= 0 && std::isfinite(a + m))
    found.sn = boost::math::jacobi_elliptic(std::sqrt(m), a, &found.cn, &found.dn, Quiet());
  // Boost's own dn divides by a cosine that vanishes at the quarter period.
  if (m <= 1) found.dn = std::sqrt(1 - m + m * found.cn * found.cn);
  return found;
}

double quarter_period(double m) {
  return m >= 0 && m < 1 ? std::comp_ellint_1(std::sqrt(m)) : NAN;
}

/// As ratios of theta functions (DLMF 22.2).
Jacobi<Expression> jacobi_series(const Expression& a, const Expression& m) {
  const double parameter = m.number().value_or(-1);
  if (parameter < 0 || parameter > 1)
    throw AlgebraError("in an equation, the m of sn, cn and dn is a number from 0 to 1");
  if (parameter == 1) return {call("tanh", {a}), call("sech", {a}), call("sech", {a})};
  const double mean = arithmetic_geometric_mean(1, std::sqrt(1 - parameter));
  const double nome =
      std::exp(-std::numbers::pi * mean / arithmetic_geometric_mean(1, std::sqrt(parameter)));
  const std::array<Expression, 4> theta = theta_functions(a * mean, parameter > 0 ? nome : 0);
  const std::array<Expression, 4> at_zero = theta_functions(0.0, parameter > 0 ? nome : 0);
  return {at_zero[2] / at_zero[1] * theta[0] / theta[3],
          at_zero[3] / at_zero[1] * theta[1] / theta[3],
          at_zero[3] / at_zero[2] * theta[2] / theta[3]};
}

}  // namespace compacton::algebra
