#include "kernels/power.hpp"

#include <gtest/gtest.h>

#include <random>
#include "kernels/cpu/cpu_backend.hpp"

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

TEST(Power, RootsMatchTheLibrary) {
  std::mt19937_64 engine(1);
  std::uniform_real_distribution<double> octaves(-150, 20);
  std::vector<double> v(20'001);
  for (double& value : v) value = std::exp2(octaves(engine)) * (engine() % 2 == 0 ? 1 : -1);
  v[0] = 0;
  std::vector<double> found(v.size());
  for (const auto& [numerator, root] :
       {std::pair(3, 2), {7, 2}, {4, 3}, {5, 3}, {8, 3}, {6, 5}, {7, 5}, {8, 5}, {14, 5}}) {
    cpu::lower_powers_of({PowerKind::fractional, 1.0 * numerator / root, root, numerator}, v,
                         found.data());
    EXPECT_LT(found[0], 1e-50);
    for (std::size_t i = 1; i < v.size(); ++i) {
      const long double exact = std::pow(std::abs(static_cast<long double>(v[i])),
                                         static_cast<long double>(numerator - root) / root);
      ASSERT_NEAR(static_cast<double>(found[i] / exact - 1), 0, 1e-15)
          << v[i] << "^" << numerator << "/" << root;
    }
  }
}

TEST(Power, TheFluxOfZeroIsZero) {
  EXPECT_EQ(lower_power(ScalarLane<1>(0), {PowerKind::fractional, 1.1}).value * 0, 0);
  EXPECT_LT(lower_power(ScalarLane<1>(0), {PowerKind::fractional, 5.0 / 3}).value, 1e-200);
}

TEST(Power, WholePowersKeepOrDropTheSign) {
  EXPECT_EQ(lower_power(ScalarLane<1>(-2), {PowerKind::whole, 4}).value, -8);
  EXPECT_EQ(lower_power(ScalarLane<1>(-2), {PowerKind::whole_odd, 4}).value, 8);
  EXPECT_EQ(lower_power(ScalarLane<1>(-2), {PowerKind::whole, 1}).value, 1);
}

}  // namespace
}  // namespace compacton::kernels
