// The policy for fluxes that are plain powers.
#pragma once

#include "kernels/field.hpp"

namespace compacton::kernels {

/// `Terms` powers of v, whose lower powers are stored beside v. With none stored, the flux is v^2.
template <int Terms, int StoredPowers>
struct PowerFlux {
  static constexpr int terms = Terms;
  static constexpr int stored_columns = StoredPowers;

  /// Here a field may also be a GPU thread's window of five rows.
  COMPACTON_INLINE static auto lower_powers(const auto& field, int term) {
    return stored_columns == 0 ? field.v : field.stored(term);
  }

  template <class Lane>
  COMPACTON_INLINE static void store_fluxes(const RunCoefficients& run, const Field<Lane>& field,
                                            Column<Lane> /*old*/, std::ptrdiff_t rows) {
    for (int term = 0; term < stored_columns; ++term)
      store_lower_powers(run.fluxes.powers[term], field.v, field.stored(term), rows);
  }

  COMPACTON_INLINE static bool reaches_far(int /*term*/) { return true; }

  COMPACTON_INLINE static auto flux(const auto& field, int term, std::ptrdiff_t i) {
    return lower_powers(field, term)[i] * field.v[i];
  }

  template <class Lane>
  COMPACTON_INLINE static Row<Lane> linearise(const Operator& op, const Slopes& slopes,
                                              const auto& field, Lane residual, std::ptrdiff_t i) {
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
