// The policy for fluxes that are more than one power of v: means along a chord, and sums.
#pragma once

#include "kernels/field.hpp"

namespace compacton::kernels {

template <class Lane>
struct FluxAndSlope {
  Lane flux, slope;
};

/// The mean of a flux between u and v, and its derivative by v.
template <class Lane>
COMPACTON_INLINE FluxAndSlope<Lane> chord_mean(Lane u, Lane v, Lane lower_u, Lane lower_v, double p,
                                               const std::array<double, 12>& series) {
  const Lane gap = u - v;
  const Lane flux = lower_v * v;
  const Lane inverse_gap = 1.0 / gap;
  const Lane mean = (lower_u * u * u - flux * v) * inverse_gap * (1 / (p + 1));

  // That cancels where u is near v. There the mean is a binomial series in (u - v) / v.
  const Lane is_near = larger(magnitude(v) * (1.0 / 16) - magnitude(gap), 0.0);
  const Lane ratio = where(is_near, gap / v, Lane(0.0));
  Lane sum = series.back();
  for (int k = static_cast<int>(series.size()) - 2; k >= 0; --k)
    sum = mul_add(sum, ratio, series[k]);
  const Lane is_far = where(is_near, Lane(0.0), larger(magnitude(gap) - 1e-300, 0.0));
  return {where(is_far, mean, mul_add(flux * ratio, sum, flux)),
          where(is_far, (mean - flux) * inverse_gap, lower_v * sum)};
}

/// Keeps the flux and the slope of each term, and two columns of scratch.
struct StoredFlux {
  static constexpr int terms = 2;
  static constexpr int stored_columns = 6;

  template <class Lane>
  COMPACTON_INLINE static void store_fluxes(const RunCoefficients& run, const Field<Lane>& field,
                                            Column<Lane> old, std::ptrdiff_t rows) {
    for (int part = 0; part < static_cast<int>(run.fluxes.powers.size()); ++part) {
      if (part < 2 || run.fluxes.weights[part] != 0) store_part(run, part, field, old, rows);
    }
  }

  COMPACTON_INLINE static bool reaches_far(int /*term*/) { return true; }

  template <class Lane>
  COMPACTON_INLINE static Lane flux(const Field<Lane>& field, int term, std::ptrdiff_t i) {
    return field.stored(term)[i];
  }

  template <class Lane>
  COMPACTON_INLINE static Row<Lane> linearise(const Operator& op, const Slopes& /*slopes*/,
                                              const Field<Lane>& field, Lane residual,
                                              std::ptrdiff_t i) {
    Row<Lane> row = linear_row(op, residual);
    for (int term = 0; term < 2; ++term)
      add_odd_slopes(op.flux[term], field.stored(2 + term), i, row);
    return row;
  }

 private:
  /// The third power is added to the second.
  template <class Lane>
  COMPACTON_INLINE static void store_part(const RunCoefficients& run, int part,
                                          const Field<Lane>& field, Column<Lane> old,
                                          std::ptrdiff_t rows) {
    const Power power = run.fluxes.powers[part];
    const bool averages = run.rule.averages_flux;
    for (int which = 0; which < (averages ? 2 : 1); ++which)
      store_lower_powers(power, which == 0 ? field.v : old, field.stored(4 + which), rows);
    const double p = power.exponent;
    std::array<double, 12> series{p / 2};
    for (int k = 1; k < static_cast<int>(series.size()); ++k)
      series[k] = series[k - 1] * (p - k) * (1.0 / (k + 2));

    const double weight = run.fluxes.weights[part] * (averages ? 2 : 1);
    const Column<Lane> flux = field.stored(part == 0 ? 0 : 1);
    const Column<Lane> slope = field.stored(part == 0 ? 2 : 3);
    for (std::ptrdiff_t i = -ghost_rows; i < rows + ghost_rows; ++i) {
      const Lane lower_v = field.stored(4)[i];
      const FluxAndSlope<Lane> own =
          averages ? chord_mean(old[i], field.v[i], field.stored(5)[i], lower_v, p, series)
                   : FluxAndSlope<Lane>{lower_v * field.v[i], lower_v * p};
      flux.set(i, mul_add(own.flux, weight, part < 2 ? Lane(0.0) : flux[i]));
      slope.set(i, mul_add(own.slope, weight, part < 2 ? Lane(0.0) : slope[i]));
    }
  }
};

}  // namespace compacton::kernels
