// The largest eigenvalues of a real linear map, from Spectra and Eigen.
#pragma once

#include <complex>
#include <functional>
#include <span>
#include <vector>

namespace compacton {

/// Replaces a vector by its image.
using LinearMap = std::function<void(std::span<double>)>;

struct Eigenpair {
  std::complex<double> value;
  std::vector<std::complex<double>> vector;  ///< Of length 1.
};

using IsWanted = std::function<bool(const Eigenpair&)>;

/// Up to `count` of those that are wanted, largest first. It stops at the first that does not
/// stand out from a crowd by about `least_gap`, and giving up takes 20 / `least_gap` maps. Memory
/// grows linearly with the size.
std::vector<Eigenpair> leading_eigenpairs(const LinearMap& map, std::size_t size, std::size_t count,
                                          const IsWanted& is_wanted, double least_gap);

/// The same from the dense matrix, which misses none, in a time that grows as the size cubed.
std::vector<Eigenpair> dense_eigenpairs(const LinearMap& map, std::size_t size, std::size_t count,
                                        const IsWanted& is_wanted);

/// In radians a point, where the Fourier transform is largest.
double strongest_wave_number(const std::vector<std::complex<double>>& values);

}  // namespace compacton
