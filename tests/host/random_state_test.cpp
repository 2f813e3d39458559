#include <numbers>

#include "host/domain/fourier.hpp"
#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

Case random_case(const Overrides& overrides) {
  Case source = Case::from_toml(R"toml(length = 20
points = 100
dt = 1e-3
t_end = 1e-3
output.snapshots = 0
initial.r = { shape = "random", seed = 5, amplitude = 0.1, wavelength = 2.5 })toml");
  for (const std::string& one : overrides) source.apply(one);
  return source;
}

std::vector<double> random_state(const Overrides& overrides) {
  return run_one(random_case(overrides)).snapshots[0].u;
}

TEST(Fourier, IsThePlainSumAtAnyLength) {
  for (const int n : {8, 90, 101, 2 * 257}) {
    std::vector<std::complex<double>> values(n);
    for (int m = 0; m < n; ++m) values[m] = {std::sin(m * m), std::cos(3.0 * m)};
    const std::vector<std::complex<double>> transform = fourier_transform(values);
    for (int j = 0; j < n; ++j) {
      std::complex<double> sum = 0;
      for (int m = 0; m < n; ++m)
        sum += values[m] * std::polar(1.0, -2 * std::numbers::pi * (j * m % n) / n);
      EXPECT_LT(std::abs(transform.at(j) - sum), 1e-12) << n << " " << j;
    }
  }
}

TEST(RandomState, IsOneFunctionOnEveryGrid) {
  for (const int points : {10, 100, 211}) {
    const std::vector<double> coarse = random_state({"points=" + std::to_string(points)});
    const std::vector<double> fine = random_state({"points=" + std::to_string(3 * points)});
    for (std::size_t m = 0; m < coarse.size(); ++m) EXPECT_NEAR(coarse[m], fine[3 * m], 1e-15);
  }
  EXPECT_NE(random_state({}), random_state({"initial.r.seed=6"}));
}

TEST(RandomState, HasItsAmplitudeAndNoShorterWaves) {
  const std::vector<double> u = random_state({});
  const std::vector<std::complex<double>> transform = fourier_transform({u.begin(), u.end()});
  double mean_square = 0;
  for (int mode = 0; mode <= 50; ++mode) {
    EXPECT_EQ(std::abs(transform[mode]) > 1e-13, mode >= 1 && mode <= 8) << mode;
    mean_square += 2 * std::norm(transform[mode]) / 1e4;
  }
  EXPECT_NEAR(std::sqrt(mean_square), 0.1, 1e-15);
}

TEST(RandomState, MustFitTheRingAndShouldFitTheGrid) {
  for (const char* wrong : {"21", "0", "-1", "1e-300"})
    EXPECT_THROW(Sweep{random_case({std::string("initial.r.wavelength=") + wrong})}, InputError);
  EXPECT_THAT(Sweep(random_case({})).warnings(), testing::IsEmpty());
  EXPECT_THAT(Sweep(random_case({"points=30"})).warnings(),
              testing::ElementsAre(testing::HasSubstr("fewer than 4 points")));
}

}  // namespace
}  // namespace compacton::test
