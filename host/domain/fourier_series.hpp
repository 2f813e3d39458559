// A real field on a ring as a sum of waves, by the kernels' own transform.
#pragma once

#include <complex>
#include <cstdint>
#include <span>
#include <vector>

namespace compacton {

/// Of exp(2 pi i j m / points), for j from 0 to points / 2.
std::vector<std::complex<double>> fourier_series(std::span<const double> u);

/// On so many points, without the waves that they cannot hold.
std::vector<double> sum_of_series(std::span<const std::complex<double>> series,
                                  std::int64_t points);

/// A bound on what the waves above this share of the grid's highest wave number add to u.
double size_of_short_waves(std::span<const double> u, double share);

}  // namespace compacton
