// The discrete Fourier transform of any length, in n log n time.
#pragma once

#include <complex>
#include <vector>

namespace compacton {

/// Entry j is the sum of values[m] exp(-2 pi i j m / n).
std::vector<std::complex<double>> fourier_transform(
    const std::vector<std::complex<double>>& values);

}  // namespace compacton
