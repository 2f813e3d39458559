#include <complex>
#include <map>

#include "host/discretisation/stencils.hpp"
#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

/// The error of the engine's k-th derivative on the wave exp(i x), at the spacing dx.
double derivative_error(const Stencils& stencils, int k, double dx) {
  const auto symbol = [dx](const Stencil& stencil) {
    std::complex<double> sum = 0;
    for (int j = -2; j <= 2; ++j) sum += stencil[j + 2] * std::polar(1.0, j * dx);
    return sum;
  };
  return std::abs(symbol(stencils.derivative[k - 1]) / symbol(stencils.mass) / std::pow(dx, k) -
                  std::pow(std::complex(0.0, 1.0), k));
}

const std::map<std::string, std::array<int, 4>> expected_orders{
    {"644", {6, 4, 4, 2}}, {"464", {4, 6, 4, 2}}, {"446", {4, 4, 6, 2}},
    {"444", {4, 4, 4, 2}}, {"fd2", {2, 2, 2, 2}}, {"fd4", {4, 4, 2, 2}}};

TEST(Order, OfEachStencil) {
  std::map<std::string, Stencils> all;
  for (const NamedScheme& scheme : named_schemes()) all[std::string(scheme.name)] = scheme.stencils;
  for (const auto& [name, orders] : expected_orders) {
    for (int k = 1; k <= 4; ++k) {
      EXPECT_NEAR(std::log2(derivative_error(all.at(name), k, 0.2) /
                            derivative_error(all.at(name), k, 0.1)),
                  orders[k - 1], 0.1)
          << name << ", derivative " << k;
    }
  }
}

/// Runs u_t + (k-th derivative) = 0 on a sine, and compares with the trapezoidal rule's own answer
/// for the exact derivative, so that only the error in space is left.
double error_of_linear_run(const std::string& scheme, int k, int points) {
  const std::array<std::string, 4> terms{"a=1", "nu=1", "b=1", "mu=1"};
  const RunResult result =
      run_one(smooth_case({"p=1", "a=0", "b=0", "c0=0", "mu=0", "nu=0", terms[k - 1], "length=2*pi",
                           "dt=0.1", "t_end=1", "initial.wave.u=sin(x)", "scheme=" + scheme,
                           "points=" + std::to_string(points)}));
  const std::array<std::complex<double>, 4> rates{{{0, -1}, -1, {0, 1}, -1}};
  const std::complex<double> factor =
      std::pow((1.0 + 0.05 * rates[k - 1]) / (1.0 - 0.05 * rates[k - 1]), 10);
  std::vector<double> exact(points);
  for (int m = 0; m < points; ++m) exact[m] = (factor * std::polar(1.0, result.grid.x(m))).imag();
  return largest_gap(last_field(result), exact);
}

TEST(Order, OfEachDerivativeInARun) {
  for (const auto& [name, orders] : expected_orders) {
    for (int k = 1; k <= 4; ++k) {
      EXPECT_NEAR(std::log2(error_of_linear_run(name, k, 24) / error_of_linear_run(name, k, 48)),
                  orders[k - 1], 0.1)
          << name << ", derivative " << k;
    }
  }
}

TEST(Order, IsTwoInTimeForEachRule) {
  for (const std::string rule : {"trapezoidal", "midpoint", "tr-bdf2"}) {
    const std::vector<RunResult> runs =
        run_all(smooth_case({"rule=" + rule, "initial.wave.u=1+0.3*sin(2*pi*x/length)", "t_end=1",
                             "dt=0.05,0.025,0.0125"}));
    const double coarse = largest_gap(last_field(runs[0]), last_field(runs[1]));
    EXPECT_NEAR(std::log2(coarse / largest_gap(last_field(runs[1]), last_field(runs[2]))), 2, 0.05)
        << rule;
  }
}

TEST(Clock, TheLastStepLandsOnTheEnd) {
  const RunResult result = run_one(small_case({"dt=0.03", "t_end=0.1", "output.every=0.03"}));
  EXPECT_EQ(result.steps, 4);
  ASSERT_EQ(result.series.rows(), 5);
  EXPECT_EQ(result.series.at(3, "t"), 0.09);
  EXPECT_EQ(result.series.last("t"), 0.1);
  EXPECT_EQ(run_one(small_case({"dt=0.1", "t_end=0.3"})).steps, 3);
}

}  // namespace
}  // namespace compacton::test
