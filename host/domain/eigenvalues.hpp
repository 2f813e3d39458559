// The outermost eigenvalues of a real linear map, from Spectra and Eigen.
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

/// Those of a map within a Krylov space, which holds the outermost ones best.
struct RitzPairs {
  std::vector<std::complex<double>> values;
  std::vector<double> residuals;
  /// By index, and of length 1.
  std::function<std::vector<std::complex<double>>(std::size_t)> vector;
};
/// By Arnoldi's method without restarts, so a `dimension` of the full size gives all of them. Each
/// of so many `starts` finds one copy of a repeated eigenvalue. `draw` fills a start.
RitzPairs ritz_pairs(const LinearMap& map, std::size_t size, std::size_t dimension,
                     std::size_t starts, const LinearMap& draw);

/// The eigenvalue, given an eigenvector of length 1.
std::complex<double> rayleigh_quotient(const LinearMap& map,
                                       const std::vector<std::complex<double>>& vector);

/// In radians a point, where the Fourier transform of the tallest field is largest.
double strongest_wave_number(const std::vector<std::complex<double>>& fields, std::int64_t points);

}  // namespace compacton
