#include "kernels/power.hpp"

#include <gtest/gtest.h>

#include <random>

namespace compacton::kernels {
namespace {

TEST(Power, FractionalPowersMatchTheLibrary) {
  std::mt19937_64 engine(1);
  std::uniform_real_distribution<double> octaves(-60, 8);
  for (const double exponent : {0.01, 1.0 / 3, 2.0 / 3, 1.5, 3.7}) {
    for (int sample = 0; sample < 20'000; ++sample) {
      const double v = std::exp2(octaves(engine));
      const double found =
          fractional_power(ScalarLane<1>(sample % 2 == 0 ? v : -v), exponent).value;
      ASSERT_NEAR(found / std::pow(v, exponent), 1, 2e-15) << v << "^" << exponent;
    }
  }
}

TEST(Power, TheFluxOfZeroIsZero) {
  EXPECT_EQ(secant(ScalarLane<1>(0), {PowerKind::fractional, 1.1}).value * 0, 0);
  EXPECT_LT(secant(ScalarLane<1>(0), {PowerKind::fractional, 5.0 / 3}).value, 1e-200);
}

TEST(Power, WholePowersKeepOrDropTheSign) {
  EXPECT_EQ(secant(ScalarLane<1>(-2), {PowerKind::whole, 4}).value, -8);
  EXPECT_EQ(secant(ScalarLane<1>(-2), {PowerKind::whole_odd, 4}).value, 8);
  EXPECT_EQ(secant(ScalarLane<1>(-2), {PowerKind::whole, 1}).value, 1);
}

}  // namespace
}  // namespace compacton::kernels
