// The largest eigenvalues of a real linear map, from Spectra and Eigen.
#pragma once

#include <complex>
#include <cstdint>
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

/// Shows `are_enough` ever more of them, largest first, and a repeated one as often as it occurs.
/// It also stops at `most`, or at the first that does not stand out from a crowd by about
/// `least_gap`. Giving up takes 20 / `least_gap` maps. Memory grows linearly with the size.
void find_leading_eigenpairs(const LinearMap& map, std::size_t size, std::size_t most,
                             double least_gap,
                             const std::function<bool(std::vector<Eigenpair>)>& are_enough);

/// All of them, largest first, in a time that grows as the size cubed. None if that fails.
std::vector<Eigenpair> dense_eigenpairs(const LinearMap& map, std::size_t size);

/// The eigenvalue, given an eigenvector of length 1.
std::complex<double> rayleigh_quotient(const LinearMap& map,
                                       const std::vector<std::complex<double>>& vector);

/// In radians a point, where the Fourier transform of the tallest field is largest.
double strongest_wave_number(const std::vector<std::complex<double>>& fields, std::int64_t points);

}  // namespace compacton
