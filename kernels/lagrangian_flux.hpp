// The policy for L(r,s) and PT-symmetric compactons. Their dispersion is the centred difference of
// g, the gradient of the discrete Hamiltonian; docs/method.md derives it.
#pragma once

#include "kernels/field.hpp"

namespace compacton::kernels {

/// Keeps g and its own Jacobian, which is symmetric and tridiagonal. All are without alpha / dx^m.
struct LagrangianFlux {
  enum Stored : int { gradient, convection_power, diagonal, off_diagonal, stored_columns };
  static constexpr int terms = 2;

  template <class Lane>
  COMPACTON_INLINE static void store_fluxes(const RunCoefficients& run, const Field<Lane>& field,
                                            Column<Lane> /*old*/, std::ptrdiff_t rows) {
    store_lower_powers(run.fluxes.powers[1], field.v, field.stored(convection_power), rows);
    if (run.fluxes.density.exponent > 1)
      store_lower_powers(run.fluxes.density, field.v, field.stored(diagonal), rows);
    if (run.fluxes.slope_power != 2) return store_gradient<false, false>(run, field, rows);
    if (run.fluxes.density.exponent == 1) return store_gradient<true, true>(run, field, rows);
    store_gradient<true, false>(run, field, rows);
  }

  COMPACTON_INLINE static bool reaches_far(int term) { return term > 0; }

  template <class Lane>
  COMPACTON_INLINE static Lane flux(const Field<Lane>& field, int term, std::ptrdiff_t i) {
    return term == 0 ? field.stored(gradient)[i] : field.stored(convection_power)[i] * field.v[i];
  }

  template <class Lane>
  COMPACTON_INLINE static Row<Lane> linearise(const Operator& op, const Slopes& slopes,
                                              const Field<Lane>& field, Lane residual,
                                              std::ptrdiff_t i) {
    Row<Lane> row = linear_row(op, residual);
    add_odd_slopes(slopes[1], field.stored(convection_power), i, row);
    const double weight = op.flux[0].near;
    const Column<Lane> on = field.stored(diagonal);
    const Column<Lane> off = field.stored(off_diagonal);
    return {mul_add(off[i - 2], -weight, row.far_left),       mul_add(on[i - 1], -weight, row.left),
            mul_add(off[i] - off[i - 1], weight, row.centre), mul_add(on[i + 1], weight, row.right),
            mul_add(off[i + 1], weight, row.far_right),       row.residual};
  }

 private:
  /// u^s at a point, its slope and its integral.
  template <class Lane>
  struct Point {
    Lane u, density, slope, integral;
  };

  /// With D and Q the steps of u and of that integral across a cell.
  template <class Lane>
  struct Cell {
    Lane work;       ///< Q D^(m-2)
    Lane stress;     ///< D^(m-1) / (m-1)
    Lane stiffness;  ///< D^(m-2)
    Lane bend;       ///< (m-2) Q D^(m-3)
  };

  template <bool IsSquare, class Lane>
  COMPACTON_INLINE static Cell<Lane> cell_between(const Point<Lane>& left, const Point<Lane>& right,
                                                  int m, double share) {
    const Lane step = right.u - left.u;
    const Lane gain = right.integral - left.integral;
    if (IsSquare) return {gain, step, 1.0, 0.0};
    Lane lower = step;
    for (int power = 4; power < m; ++power) lower = lower * step;
    const Lane stiffness = lower * step;
    return {gain * stiffness, stiffness * step * share, stiffness, gain * lower * (m - 2.0)};
  }

  /// `IsSquare` says that m = 2, and `IsLinear` that s = 1. For s > 1 the lower powers of u^s wait
  /// in the column of the diagonal.
  template <bool IsSquare, bool IsLinear, class Lane>
  COMPACTON_INLINE static void store_gradient(const RunCoefficients& run, const Field<Lane> field,
                                              std::ptrdiff_t rows) {
    const double s = IsLinear ? 1 : run.fluxes.density.exponent;
    const double mean = 1 / (s + 1);
    const int m = run.fluxes.slope_power;
    const double share = 1.0 / (m - 1);
    const std::uint64_t sign_bit =
        run.fluxes.density.kind == PowerKind::whole ? 0 : std::uint64_t{1} << 63U;
    const auto point = [&](std::ptrdiff_t i) {
      const Lane u = field.v[i];
      const Lane size = s > 1 ? field.stored(diagonal)[i] : Lane(1.0);
      const Lane lower = Lane::from_bits(size.bits() ^ (u.bits() & sign_bit));
      const Lane density = s > 0 ? lower * u : Lane(1.0);
      return Point<Lane>{u, density, lower * s, density * u * mean};
    };
    Point<Lane> here = point(-1);
    Cell<Lane> left = cell_between<IsSquare>(point(-2), here, m, share);
    field.stored(off_diagonal)
        .set(-2, -mul_add(point(-2).density + here.density, left.stiffness, left.bend));
    const std::ptrdiff_t end = rows + 1;
    COMPACTON_TWO_ROWS
    for (std::ptrdiff_t i = -1; i < end; ++i) {
      const Point<Lane> next = point(i + 1);
      const Cell<Lane> right = cell_between<IsSquare>(here, next, m, share);
      const Lane stress = left.stress - right.stress;
      const Lane densities = here.density + next.density;
      const Lane own = IsSquare ? here.density * 4.0
                                : mul_add(here.density * 2.0, left.stiffness + right.stiffness,
                                          left.bend + right.bend);
      field.stored(gradient).set(i, mul_add(here.density, stress, left.work - right.work));
      field.stored(diagonal).set(i, mul_add(here.slope, stress, own));
      field.stored(off_diagonal)
          .set(i, IsSquare ? -densities : -mul_add(densities, right.stiffness, right.bend));
      here = next;
      left = right;
    }
  }
};

}  // namespace compacton::kernels
