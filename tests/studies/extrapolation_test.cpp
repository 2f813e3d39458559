#include "host/studies/converge/extrapolation.hpp"

#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

template <class Error>
Limit limit_with(Error error, const LadderChecks& checks = {}) {
  std::vector<double> values;
  for (const double h : {0.08, 0.04, 0.02, 0.01}) values.push_back(1 + error(h));
  return extrapolate(values, checks);
}

TEST(Extrapolation, RemovesAnErrorOfSteadyOrder) {
  const Limit limit = limit_with([](double h) { return h * h + std::pow(h, 4); });
  EXPECT_NEAR(limit.order, 2, 0.01);
  EXPECT_NEAR(limit.value, 1, limit.error);
  EXPECT_LT(limit.error, 0.01 * 0.01 / 100);
}

TEST(Extrapolation, CoversErrorsThatCancelOnTheLastRung) {
  const auto error = [](double h) { return 2000 * std::pow(h, 4) - h * h; };
  const Limit limit = limit_with(error, {.step_part = 3e-4, .step_order = 2});
  EXPECT_NEAR(limit.value, 1, limit.error);
}

TEST(Extrapolation, CoversASlowFractionalOrder) {
  const Limit limit = limit_with([](double h) { return std::sqrt(h); });
  EXPECT_NEAR(limit.value, 1, limit.error);
  EXPECT_NEAR(limit.order, 0.5, 1e-9);
}

TEST(Extrapolation, FindsNoLimitInALogarithm) {
  EXPECT_TRUE(std::isnan(limit_with([](double h) { return std::log(h); }).value));
}

TEST(Extrapolation, CoversAnErraticErrorThatWasSmallByChance) {
  const Limit limit = extrapolate(std::array{1.1, 0.9801, 1.0001, 1.0, 1.0002, 0.9997}, {});
  EXPECT_NEAR(limit.value, 1, limit.error);
  EXPECT_LT(limit.error, 2e-3);
  EXPECT_TRUE(std::isnan(extrapolate(std::array{5.0, 1.1, 1.0, 1.001, 1.002, 1.003}, {}).value));
}

TEST(Interpolation, FollowsAnErrorOfAnyPower) {
  for (const double order : {0.5, 2.0, 4.0}) {
    const auto at = [order](double h) { return 1 - std::pow(h, order); };
    EXPECT_NEAR(interpolate(std::array{at(0.4), at(0.2), at(0.1)}, 1.4), at(0.28), 1e-12);
  }
}

TEST(ErrorBars, CoverTheRoundingOfTheirLastDigit) {
  EXPECT_EQ(with_error_bar(61.4148321, 7e-6), "61.414832(8)");
  EXPECT_EQ(with_error_bar(61.41483, 9.5e-6), "61.41483(1)");
  EXPECT_EQ(with_error_bar(-0.25, 0.01), "-0.25(1)");
  EXPECT_EQ(with_error_bar(1.234e-7, 2e-9), "1.23(3)e-7");
  EXPECT_EQ(with_error_bar(12345, 200), "1.23(3)e4");
  EXPECT_EQ(with_error_bar(-1e-9, 2e-5), "0(3)e-5");
  EXPECT_EQ(with_error_bar(3, 0), "3");
}

}  // namespace
}  // namespace compacton::test
