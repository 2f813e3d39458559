#include "kernels/lane.hpp"

#include <gtest/gtest.h>

#include <limits>

#include "kernels/cpu/simd_lane.hpp"

namespace compacton::test {
namespace {

template <class Lane>
double norm_of(std::initializer_list<double> values) {
  kernels::UpperNorm<Lane> norm;
  for (const double value : values) norm.add(value);
  return norm.bound();
}

template <class Lane>
void expect_a_close_upper_bound() {
  EXPECT_EQ(norm_of<Lane>({0.0, -0.0}), 0);
  for (const double size : {1e-300, 0.1, 1.0, 3e200}) {
    const double bound = norm_of<Lane>({size / 3, -size, size * 0.999});
    EXPECT_GE(bound, size);
    EXPECT_LE(bound, size * (1 + 1e-6));
  }
  const double nan = std::numeric_limits<double>::quiet_NaN();
  for (const double bad : {nan, -nan, HUGE_VAL, -HUGE_VAL})
    EXPECT_TRUE(std::isnan(norm_of<Lane>({1, bad, 2}))) << bad;
}

TEST(UpperNorm, IsACloseUpperBoundThatKeepsNan) {
  expect_a_close_upper_bound<kernels::ScalarLane<1>>();
  expect_a_close_upper_bound<kernels::cpu::SimdLane<2>>();
}

}  // namespace
}  // namespace compacton::test
