#include "host/domain/fourier.hpp"

#include <bit>
#include <cstdint>
#include <numbers>
#include <unsupported/Eigen/FFT>

namespace compacton {
namespace {

using Complexes = std::vector<std::complex<double>>;

/// Eigen's time grows with the largest prime factor of the length.
bool has_small_factors(std::size_t length) {
  constexpr std::size_t largest_factor = 100;
  for (std::size_t factor = 2; factor <= largest_factor; ++factor) {
    while (length % factor == 0) length /= factor;
  }
  return length == 1;
}

/// Bluestein's way: the transform is a convolution with a chirp, which may be padded to any length.
Complexes by_convolution(const Complexes& values, Eigen::FFT<double>& library) {
  const std::uint64_t n = values.size();
  const std::size_t padded = std::bit_ceil(2 * n);
  Complexes chirp(padded);
  Complexes weighted(padded);
  for (std::uint64_t m = 0; m < n; ++m) {
    const double half_turns = static_cast<double>(m * m % (2 * n)) / static_cast<double>(n);
    chirp[m] = chirp[(padded - m) % padded] = std::polar(1.0, std::numbers::pi * half_turns);
    weighted[m] = values[m] * std::conj(chirp[m]);
  }
  Complexes product;
  Complexes other;
  library.fwd(product, weighted);
  library.fwd(other, chirp);
  for (std::size_t j = 0; j < padded; ++j) product[j] *= other[j];
  library.inv(other, product);
  other.resize(n);
  for (std::size_t j = 0; j < n; ++j) other[j] *= std::conj(chirp[j]);
  return other;
}

}  // namespace

Complexes fourier_transform(const Complexes& values) {
  Eigen::FFT<double> library;
  if (!has_small_factors(values.size())) return by_convolution(values, library);
  Complexes transform;
  library.fwd(transform, values);
  return transform;
}

}  // namespace compacton
