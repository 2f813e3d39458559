#include "kernels/fourier/transform.hpp"

#include <gmock/gmock.h>

#include <numbers>
#include <random>

#include "host/discretisation/fourier/phi_functions.hpp"
#include "host/domain/fourier_series.hpp"
#include "kernels/cpu/cpu_backend.hpp"

namespace compacton {
namespace {

std::vector<double> random_field(std::int64_t points) {
  std::mt19937_64 engine(points);
  std::vector<double> u(points);
  for (double& value : u) value = std::uniform_real_distribution(-1.0, 1.0)(engine);
  return u;
}

std::vector<std::int64_t> sizes_of_each_kind() {
  std::vector<std::int64_t> sizes{200, 240, 256, 336, 360, 500, 560, 784, 997, 1000, 1024, 1200};
  for (std::int64_t points = 5; points <= 130; ++points) sizes.push_back(points);
  return sizes;
}

TEST(Transform, AgreesWithTheSumThatDefinesIt) {
  for (const std::int64_t points : sizes_of_each_kind()) {
    const std::vector<double> u = random_field(points);
    const std::vector<std::complex<double>> series = fourier_series(u);
    for (std::int64_t j = 0; j <= points / 2; j += 1 + points / 100) {
      std::complex<long double> sum = 0;
      for (std::int64_t m = 0; m < points; ++m)
        sum += static_cast<long double>(u[m]) *
               std::polar(1.0L, -2 * std::numbers::pi_v<long double> * (j * m % points) / points);
      ASSERT_LT(std::abs(series[j] - std::complex<double>(sum) / static_cast<double>(points)),
                1e-15)
          << "wave " << j << " of " << points;
    }
    ASSERT_THAT(sum_of_series(series, points), testing::Pointwise(testing::DoubleNear(4e-15), u))
        << points;
  }
}

TEST(Transform, GivesTheSameBitsOnEveryInstructionSet) {
  for (const std::int64_t points : sizes_of_each_kind()) {
    const auto there_and_back = [points](InstructionSet instructions) {
      const kernels::cpu::UseInstructions chosen(instructions);
      const std::vector<std::complex<double>> series = fourier_series(random_field(points));
      return std::pair(series, sum_of_series(series, points));
    };
    for (const InstructionSet wide : {InstructionSet::avx2, InstructionSet::avx512}) {
      if (!kernels::cpu::supports(wide)) continue;
      ASSERT_EQ(there_and_back(wide), there_and_back(InstructionSet::portable)) << points;
    }
  }
}

/// A triangular matrix has the functions of its diagonal there, and their divided differences
/// above.
TEST(PhiFunctions, OfMatricesAgreeWithThoseOfNumbers) {
  using Complex = std::complex<double>;
  const auto of_number = [](Complex z) {
    std::vector<Complex> phi(phi_count);
    phi_functions({&z, 1}, 1, phi);
    return phi;
  };
  EXPECT_NEAR(of_number(1e-9)[5].real(), 1.0 / 6 + 1e-9 / 24, 1e-16);
  EXPECT_NEAR(of_number(-0.99)[4].real(), (std::exp(-0.99) - 0.01) / 0.9801, 1e-15);
  for (const Complex a : {Complex(0), Complex(0.3, -0.5), Complex(-40, 3), Complex(0, 200)}) {
    const Complex b = a + Complex(-0.7, 0.4);
    for (const int size : {2, 3}) {
      std::vector<Complex> matrix(size * size);
      matrix[0] = a;
      matrix[1] = 2;
      matrix[size + 1] = b;
      std::vector<Complex> phi(phi_count * matrix.size());
      phi_functions(matrix, size, phi);
      for (int n = 0; n < phi_count; ++n) {
        const Complex* own = &phi[n * matrix.size()];
        EXPECT_LT(std::abs(own[0] - of_number(a)[n]), 1e-13) << a << n;
        EXPECT_LT(std::abs(own[1] - 2.0 * (of_number(a)[n] - of_number(b)[n]) / (a - b)), 1e-12)
            << a << n;
      }
    }
  }
}

}  // namespace
}  // namespace compacton
