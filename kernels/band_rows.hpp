// The rows of a stored cyclic pentadiagonal system, for the batched solve.
#pragma once

#include "kernels/elimination.hpp"

namespace compacton::kernels {

/// The five bands, from offset -2 to +2, then the right-hand side.
inline constexpr int system_columns = 6;
inline constexpr int rhs_column = 5;

template <class Lane>
struct BandRows {
  double* first_band;  ///< Row 0 of it.
  std::ptrdiff_t column_size;

  COMPACTON_INLINE Column<Lane> column(int index) const {
    return {first_band + index * column_size};
  }
  COMPACTON_INLINE Row<Lane> operator()(std::ptrdiff_t i) const {
    return {column(0)[i], column(1)[i], column(2)[i],
            column(3)[i], column(4)[i], -column(rhs_column)[i]};
  }

  /// Writes the solution over the right-hand side.
  COMPACTON_INLINE void finish(const StretchShape<Lane>& shape, Factors<Lane> factors,
                               const StretchEnds<Lane>& ends) const {
    const Column<Lane> x = column(rhs_column);
    back_substitute(shape, factors, ends,
                    [x](std::ptrdiff_t i, Lane value) { x.set(i, value + 0.0); });
  }
};

}  // namespace compacton::kernels
