// The policy for fluxes that are plain powers.
#pragma once

#include "kernels/field.hpp"

namespace compacton::kernels {

/// `Terms` powers of v, whose lower powers are stored beside v. With none stored, the flux is v^2.
template <int Terms, int StoredPowers>
struct PowerFlux {
  static constexpr int terms = Terms;
  static constexpr int stored_columns = StoredPowers;

  template <class Lane>
  COMPACTON_INLINE static Column<Lane> lower_powers(const Field<Lane>& field, int term) {
    return stored_columns == 0 ? field.v : field.stored(term);
  }

  template <class Lane>
  COMPACTON_INLINE static void store_fluxes(const RunCoefficients& run, const Field<Lane>& field,
                                            Column<Lane> /*old*/, std::ptrdiff_t rows) {
    for (int term = 0; term < stored_columns; ++term)
      store_lower_powers(run.fluxes.powers[term], field.v, field.stored(term), rows);
  }

  COMPACTON_INLINE static bool reaches_far(int /*term*/) { return true; }

  template <class Lane>
  COMPACTON_INLINE static Lane flux(const Field<Lane>& field, int term, std::ptrdiff_t i) {
    return lower_powers(field, term)[i] * field.v[i];
  }

  template <class Lane>
  COMPACTON_INLINE static Row<Lane> linearise(const Operator& op, const Slopes& slopes,
                                              const Field<Lane>& field, Lane residual,
                                              std::ptrdiff_t i) {
    Row<Lane> row = linear_row(op, residual);
    for (int term = 0; term < terms; ++term)
      add_odd_slopes(slopes[term], lower_powers(field, term), i, row);
    return row;
  }
};

using QuadraticFlux = PowerFlux<1, 0>;  ///< l = p = 2 with the flux u^2.
using OnePowerFlux = PowerFlux<1, 1>;   ///< Any other l = p.
using TwoPowerFlux = PowerFlux<2, 2>;   ///< l and p differ.

}  // namespace compacton::kernels
