// A state with what a flux policy keeps beside it, and the parts that the policies share.
#pragma once

#include <array>
#include <cstddef>

#include "kernels/coefficients.hpp"
#include "kernels/elimination.hpp"
#include "kernels/partition.hpp"
#include "kernels/power.hpp"
#include "kernels/root.hpp"

namespace compacton::kernels {

template <class Lane>
struct Field {
  Column<Lane> v;
  double* first_stored;
  std::ptrdiff_t column_size;
  const Program* program = nullptr;

  COMPACTON_INLINE Column<Lane> column_of(Operand operand) const {
    return operand.store == Operand::Store::state ? v : stored(operand.index);
  }
  COMPACTON_INLINE Column<Lane> stored(int index) const {
    return {first_stored + index * column_size};
  }
};

template <class Lane>
COMPACTON_INLINE Row<Lane> linear_row(const Operator& op, Lane residual) {
  return {op.linear[0], op.linear[1], op.linear[2], op.linear[3], op.linear[4], residual};
}

/// Adds the Jacobian of an odd stencil over a flux with these slopes.
template <class Lane>
COMPACTON_INLINE void add_odd_slopes(OddStencil stencil, const auto& slope, std::ptrdiff_t i,
                                     Row<Lane>& row) {
  row.far_left = mul_add(-slope[i - 2], stencil.far, row.far_left);
  row.left = mul_add(-slope[i - 1], stencil.near, row.left);
  row.right = mul_add(slope[i + 1], stencil.near, row.right);
  row.far_right = mul_add(slope[i + 2], stencil.far, row.far_right);
}

/// The weights that turn lower powers into Jacobian entries.
using Slopes = std::array<OddStencil, 2>;

COMPACTON_INLINE Slopes slopes_of(const Operator& op, const RunCoefficients& run) {
  const double first = run.fluxes.powers[0].exponent;
  const double second = run.fluxes.powers[1].exponent;
  return {{{op.flux[0].near * first, op.flux[0].far * first},
           {op.flux[1].near * second, op.flux[1].far * second}}};
}

/// A pass for each factor after the second, which keeps the loops free of branches.
template <class Lane>
COMPACTON_INLINE void store_whole_lower_powers(Power power, Column<Lane> v, Column<Lane> target,
                                               std::ptrdiff_t end) {
  const std::uint64_t kept_bits =
      power.kind == PowerKind::whole ? ~std::uint64_t{0} : ~std::uint64_t{0} >> 1U;
  const auto factor = [&](std::ptrdiff_t i) { return Lane::from_bits(v[i].bits() & kept_bits); };
  const int factors = static_cast<int>(power.exponent) - 1;
  if (factors == 0) {
    for (std::ptrdiff_t i = -ghost_rows; i < end; ++i) target.set(i, 1.0);
  } else if (factors == 1) {
    for_rows_in_fives(-ghost_rows, end, [&](std::ptrdiff_t i) { target.set(i, factor(i)); });
  } else {
    for_rows_in_fives(-ghost_rows, end, [&](std::ptrdiff_t i) { target.set(i, v[i] * v[i]); });
  }
  for (int done = 2; done < factors; ++done) {
    for (std::ptrdiff_t i = -ghost_rows; i < end; ++i) target.set(i, target[i] * factor(i));
  }
}

/// On every row, copies included.
template <class Lane>
COMPACTON_PASS void store_lower_powers(Power power, Column<Lane> v, Column<Lane> target,
                                       std::ptrdiff_t rows) {
  const std::ptrdiff_t end = rows + ghost_rows;
  const int numerator = power.numerator - power.root;
  if (power.root == 2) return store_roots<2>(numerator, v, target, -ghost_rows, end);
  if (power.root == 3) return store_roots<3>(numerator, v, target, -ghost_rows, end);
  if (power.root == 5) return store_roots<5>(numerator, v, target, -ghost_rows, end);
  if (power.kind != PowerKind::fractional) return store_whole_lower_powers(power, v, target, end);
  // Two short chains of arithmetic let a processor overlap more rows than one long one.
  const double exponent = power.exponent - 1;
  for (std::ptrdiff_t i = -ghost_rows; i < end; ++i) target.set(i, start_power(v[i], exponent));
  for (std::ptrdiff_t i = -ghost_rows; i < end; ++i)
    target.set(i, finish_power(v[i], exponent, target[i]));
}

}  // namespace compacton::kernels
