#include "kernels/elementary.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace compacton::kernels {
namespace {

using Scalar = ScalarLane<1>;

TEST(Elementary, FunctionsMatchTheLibrary) {
  std::mt19937_64 engine(1);
  std::uniform_real_distribution<double> octaves(-30, 9);
  for (int sample = 0; sample < 20'000; ++sample) {
    const double a = std::exp2(octaves(engine)) * (sample % 2 == 0 ? 1 : -1);
    SCOPED_TRACE(a);
    ASSERT_NEAR(exp_of(Scalar(a)).value / std::exp(a), 1, 1e-15);
    ASSERT_NEAR(log_of(Scalar(a)).value, std::log(std::abs(a)),
                1e-15 * (1 + std::abs(std::log(std::abs(a)))));
    ASSERT_NEAR(sine_of(Scalar(a), 0).value / std::sin(a), 1, 1e-15);
    ASSERT_NEAR(sine_of(Scalar(a), 1).value / std::cos(a), 1, 1e-15);
    ASSERT_NEAR(atan_of(Scalar(a)).value / std::atan(a), 1, 2e-15);
    ASSERT_NEAR(erf_of(Scalar(a)).value / std::erf(a), 1, 1e-14);
    ASSERT_EQ(floor_of(Scalar(a)).value, std::floor(a));
  }
}

TEST(Elementary, FunctionsStayFiniteAtTheEnds) {
  EXPECT_EQ(0 * log_of(Scalar(0)).value, 0);
  EXPECT_LT(exp_of(Scalar(-1e9)).value, 1e-300);
  EXPECT_DOUBLE_EQ(atan_of(Scalar(1e300)).value, std::acos(0.0));
}

}  // namespace
}  // namespace compacton::kernels
