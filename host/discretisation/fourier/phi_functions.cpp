#include "host/discretisation/fourier/phi_functions.hpp"

#include <algorithm>

namespace compacton {
namespace {

using Complex = std::complex<double>;
using Phis = std::array<Complex, phi_count>;

/// Without the standard library's care for infinities, which is slow.
Complex product_of(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

Complex inverse_of(Complex z) {
  return std::conj(z) / std::norm(z);
}

constexpr int series_terms = 18;  // Enough for a size of 1.

constexpr auto inverse_factorials = [] {
  std::array<double, series_terms + 3> all{1};
  for (std::size_t n = 1; n < all.size(); ++n) all[n] = all[n - 1] / static_cast<double>(n);
  return all;
}();

/// Near 0 the definitions cancel, so there phi_3 is summed, and the others follow from it.
Phis phis_of(Complex z) {
  const Complex half = std::exp(z / 2.0);
  const Complex whole = product_of(half, half);
  if (std::norm(z) > 1) {
    const Complex inverse = inverse_of(z);
    const Complex first = product_of(whole - 1.0, inverse);
    const Complex second = product_of(first - 1.0, inverse);
    return {half,   2.0 * product_of(half - 1.0, inverse), whole, first,
            second, product_of(second - 0.5, inverse)};
  }
  Complex third = 0;
  for (int n = series_terms - 1; n >= 0; --n)
    third = product_of(third, z) + inverse_factorials[n + 3];
  const Complex second = product_of(third, z) + 0.5;
  const Complex first = product_of(second, z) + 1.0;
  return {half, 2.0 * product_of(first, inverse_of(half + 1.0)), whole, first, second, third};
}

/// From its two eigenvalues. False if they are so close that their divided difference would cancel.
bool by_eigenvalues(std::span<const Complex> a, std::span<Complex> results) {
  const Complex mean = (a[0] + a[3]) / 2.0;
  const Complex spread = std::sqrt(product_of(a[0] - mean, a[0] - mean) + product_of(a[1], a[2]));
  const bool is_diagonal = a[1] == 0.0 && a[2] == 0.0;
  if (!is_diagonal && std::norm(spread) < 1e-8) return false;
  const Phis upper = phis_of(is_diagonal ? a[0] : mean + spread);
  const Phis lower = phis_of(is_diagonal ? a[3] : mean - spread);
  const Complex inverse = inverse_of(2.0 * spread);
  for (int n = 0; n < phi_count; ++n) {
    const Complex slope = product_of(upper[n] - lower[n], inverse);
    const Complex centre = (upper[n] + lower[n]) / 2.0;
    const Complex tilt = product_of(slope, a[0] - mean);
    std::ranges::copy(is_diagonal ? std::array<Complex, 4>{upper[n], 0, 0, lower[n]}
                                  : std::array{centre + tilt, product_of(slope, a[1]),
                                               product_of(slope, a[2]), centre - tilt},
                      &results[4 * n]);
  }
  return true;
}

/// By series for a small part of the matrix, which is then doubled again and again.
void by_doubling(std::span<const Complex> matrix, int size, std::span<Complex> results) {
  using Matrix = std::vector<Complex>;
  const auto times = [size](const Matrix& a, const Matrix& b) {
    Matrix sum(a.size());
    add_matrix_product(a.data(), b.data(), size, size, sum.data());
    return sum;
  };
  Matrix small(matrix.begin(), matrix.end());
  // The square's norm is not misled where a field and its rate differ in size.
  double norm = 0;
  for (const Complex entry : times(small, small)) norm += std::abs(entry);
  const int doublings = std::clamp(std::ilogb(std::sqrt(norm) + 0.5) + 2, 1, 200);
  for (Complex& entry : small) entry *= std::ldexp(1.0, -doublings);
  std::array<Matrix, 4> phi;
  Matrix sum(small.size());
  for (int n = series_terms + 2; n >= 0; --n) {
    sum = times(small, sum);
    for (int i = 0; i < size; ++i) sum[i * (size + 1)] += inverse_factorials[n];
    if (n < 4) phi[n] = sum;
  }
  for (int left = doublings; left > 0; --left) {
    for (int n = 0; n < 2 && left == 1; ++n) std::ranges::copy(phi[n], &results[n * sum.size()]);
    for (int n = 3; n >= 0; --n) {
      sum = times(phi[0], phi[n]);
      for (std::size_t i = 0; i < sum.size(); ++i) {
        for (int j = 1; j <= n; ++j) sum[i] += inverse_factorials[n - j] * phi[j][i];
        sum[i] *= std::ldexp(1.0, -n);
      }
      phi[n] = sum;
    }
  }
  for (int n = 0; n < 4; ++n) std::ranges::copy(phi[n], &results[(2 + n) * sum.size()]);
}

}  // namespace

void phi_functions(std::span<const Complex> matrix, int size, std::span<Complex> results) {
  if (size == 1) {
    std::ranges::copy(phis_of(matrix[0]), results.begin());
  } else if (size > 2 || !by_eigenvalues(matrix, results)) {
    by_doubling(matrix, size, results);
  }
}

void add_matrix_product(const Complex* a, const Complex* b, int size, int columns, Complex* sum) {
  for (int i = 0; i < size; ++i) {
    for (int k = 0; k < size; ++k) {
      const Complex factor = a[i * size + k];
      for (int j = 0; j < columns && factor != 0.0; ++j)
        sum[i * columns + j] += product_of(factor, b[k * columns + j]);
    }
  }
}

bool solve_small(std::span<Complex> matrix, int size, std::span<Complex> right) {
  const int columns = static_cast<int>(right.size()) / size;
  for (int k = 0; k < size; ++k) {
    int pivot = k;
    for (int i = k + 1; i < size; ++i)
      pivot = std::norm(matrix[i * size + k]) > std::norm(matrix[pivot * size + k]) ? i : pivot;
    if (matrix[pivot * size + k] == 0.0) return false;
    const Complex inverse = inverse_of(matrix[pivot * size + k]);
    for (const auto& [rows, width] : {std::pair(right, columns), std::pair(matrix, size)}) {
      for (int j = 0; j < width; ++j) {
        std::swap(rows[k * width + j], rows[pivot * width + j]);
        rows[k * width + j] = product_of(rows[k * width + j], inverse);
      }
    }
    for (int i = 0; i < size; ++i) {
      const Complex factor = matrix[i * size + k];
      if (i == k) continue;
      for (int j = 0; j < columns; ++j)
        right[i * columns + j] -= product_of(factor, right[k * columns + j]);
      for (int j = 0; j < size; ++j)
        matrix[i * size + j] -= product_of(factor, matrix[k * size + j]);
    }
  }
  return true;
}

}  // namespace compacton
