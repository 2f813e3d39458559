// The equation as a policy of the stage sweeps: one row of the grid operator and of its Jacobian.
#pragma once

#include "kernels/coefficients.hpp"
#include "kernels/elimination.hpp"
#include "kernels/power.hpp"

namespace compacton::kernels {

/// `Terms` powers of v, whose secants are stored beside v. With none stored, the flux is v^2.
template <int Terms, int StoredSecants>
struct PowerFlux {
  static constexpr int terms = Terms;
  static constexpr int stored_secants = StoredSecants;

  template <class Lane>
  struct Field {
    Column<Lane> v;
    std::array<Column<Lane>, 2> secants;

    COMPACTON_INLINE Lane secant_at(int term, std::ptrdiff_t row) const {
      return stored_secants == 0 ? v[row] : secants[term][row];
    }
    COMPACTON_INLINE Lane flux_at(int term, std::ptrdiff_t row) const {
      return secant_at(term, row) * v[row];
    }
  };

  template <class Lane>
  COMPACTON_INLINE static Lane apply_linear(const Operator& op, Column<Lane> v, std::ptrdiff_t i) {
    Lane sum = v[i - 2] * op.linear[0];
    sum = mul_add(v[i + 2], op.linear[4], sum);
    sum = mul_add(v[i - 1], op.linear[1], sum);
    sum = mul_add(v[i + 1], op.linear[3], sum);
    return mul_add(v[i], op.linear[2], sum);
  }

  /// Fluxes are subtracted before they are weighted, which keeps rounding far below dt / dx^3.
  template <class Lane>
  COMPACTON_INLINE static Lane apply(const Operator& op, const Field<Lane>& field,
                                     std::ptrdiff_t i) {
    Lane sum = apply_linear(op, field.v, i);
    for (int term = 0; term < terms; ++term) {
      const Lane near = field.flux_at(term, i + 1) - field.flux_at(term, i - 1);
      const Lane far = field.flux_at(term, i + 2) - field.flux_at(term, i - 2);
      sum = mul_add(near, op.flux[term].near, mul_add(far, op.flux[term].far, sum));
    }
    return sum;
  }

  /// The weights that turn secants into Jacobian entries.
  COMPACTON_INLINE static std::array<OddStencil, 2> slopes(const Operator& op,
                                                           const std::array<Power, 2>& powers) {
    return {{{op.flux[0].near * powers[0].exponent, op.flux[0].far * powers[0].exponent},
             {op.flux[1].near * powers[1].exponent, op.flux[1].far * powers[1].exponent}}};
  }

  template <class Lane>
  COMPACTON_INLINE static Row<Lane> linearise(const Operator& op,
                                              const std::array<OddStencil, 2>& slope,
                                              const Field<Lane>& field, Lane known,
                                              std::ptrdiff_t i) {
    Row<Lane> row{op.linear[0], op.linear[1], op.linear[2],
                  op.linear[3], op.linear[4], apply(op, field, i) - known};
    for (int term = 0; term < terms; ++term) {
      row.far_left = mul_add(field.secant_at(term, i - 2), -slope[term].far, row.far_left);
      row.left = mul_add(field.secant_at(term, i - 1), -slope[term].near, row.left);
      row.right = mul_add(field.secant_at(term, i + 1), slope[term].near, row.right);
      row.far_right = mul_add(field.secant_at(term, i + 2), slope[term].far, row.far_right);
    }
    return row;
  }
};

using QuadraticFlux = PowerFlux<1, 0>;  ///< l = p = 2 with the flux u^2.
using OnePowerFlux = PowerFlux<1, 1>;   ///< Any other l = p.
using TwoPowerFlux = PowerFlux<2, 2>;   ///< l and p differ.

/// Calls `visit` with the policy of a form. Every backend picks its kernel through this.
template <class Visit>
auto with_flux(FluxForm form, Visit visit) {
  if (form == FluxForm::quadratic) return visit(QuadraticFlux{});
  return form == FluxForm::one_power ? visit(OnePowerFlux{}) : visit(TwoPowerFlux{});
}

}  // namespace compacton::kernels
