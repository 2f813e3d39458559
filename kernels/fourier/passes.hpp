// The passes of a transform as ordinary functions, one set for each instruction set.
//
// A *row* is eight successive numbers. A complex row is a row of real parts, and then one of
// imaginary parts. The passes round alike on every instruction set.
#pragma once

#include <array>
#include <cstddef>

#include "kernels/built_for.hpp"

namespace compacton::kernels::fourier {

inline constexpr std::ptrdiff_t row_size = 8, complex_row = 2 * row_size;

/// One pass of Stockham's transform down the rows, which treats the eight columns alike.
struct RadixPass {
  int radix;
  std::ptrdiff_t groups, stride;
  /// cos and sin of the radix's own angles, and then of radix - 1 twiddles for each group.
  const double* twiddles;
};

/// factors * values, on whole spectra.
struct Product {
  enum Kind { real, imaginary, complex };
  const double *factors, *values;
};
/// Those of each kind in turn. A factor that is real or imaginary costs half as much.
struct Products {
  const Product* first;
  std::array<int, 3> count;
};

struct Passes {
  /// With `is_inverse`, the real and the imaginary parts change places, which reverses the angles.
  void (*down_rows)(const RadixPass&, bool is_inverse, const double* from, double* to);
  /// From the transform of `count` pairs of real rows to count + 1 rows of the spectrum. `halves`
  /// has cos and sin of pi k / count, and `twiddles` a complex row for each row of the spectrum.
  void (*unpack)(const double* from, std::ptrdiff_t count, const double* halves,
                 const double* twiddles, double* spectrum);
  void (*pack)(const double* spectrum, std::ptrdiff_t count, const double* halves,
               const double* twiddles, double* to);
  /// Twiddles each row and transforms along it, in place or not, and the reverse.
  void (*along_rows)(const double* from, std::ptrdiff_t count, const double* twiddles, double* to);
  void (*back_along_rows)(const double* from, std::ptrdiff_t count, const double* twiddles,
                          double* to);
  void (*add_up)(Products, double* target, std::ptrdiff_t rows);
};

extern const Passes portable_passes;
extern const Passes avx2_passes;
extern const Passes avx512_passes;

inline const Passes& passes_for(InstructionSet instructions) {
  return built_for<portable_passes, avx2_passes, avx512_passes>(instructions);
}

}  // namespace compacton::kernels::fourier
