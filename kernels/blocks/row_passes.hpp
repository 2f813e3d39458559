// The passes that treat each number alike. A lane starts at the number `own`, and moves on by its
// stride.
#pragma once

#include "kernels/blocks/sweeps.hpp"
#include "kernels/pointwise.hpp"

namespace compacton::kernels::blocks {

/// `Lanes` at a time, whose sums do not wait for each other.
template <class Lane, int Lanes>
COMPACTON_INLINE void sum_lanes(const Sum& sum, double* target, std::ptrdiff_t at) {
  const auto over_lanes = [](const auto& visit) { repeat<Lanes>(Lanes, visit); };
  const auto load = [at](const double* values, int k) {
    return Lane::load(values + at + k * Lane::stride);
  };
  std::array<Lane, Lanes> total;
  over_lanes([&](int k) { total[k] = sum.number; });
  if (sum.differences > 0) {
    std::array<Lane, Lanes> centre;
    over_lanes([&](int k) { centre[k] = load(sum.centre, k); });
    repeat<0>(sum.differences, [&](int j) {
      const Addend one = sum.addend[j];
      over_lanes([&](int k) {
        total[k] = mul_add(load(one.values, k) - centre[k], one.weight, total[k]);
      });
    });
  }
  repeat<0>(sum.terms, [&](int j) {
    const Addend one = sum.addend[sum.differences + j];
    over_lanes([&](int k) { total[k] = mul_add(load(one.values, k), one.weight, total[k]); });
  });
  over_lanes([&](int k) { total[k].store(target + at + k * Lane::stride); });
}

template <class Lane>
COMPACTON_INLINE void run_instruction(const PlacedInstruction& one, const Stores& stores,
                                      std::ptrdiff_t first, std::ptrdiff_t end, int own,
                                      const auto& add_up) {
  const auto start_of = [&](const Operand& operand) {
    const int store = static_cast<int>(operand.store);
    double* column = stores.first[store] + operand.index * stores.spacing[store];
    if (operand.store == Store::uniform) return column;
    const std::ptrdiff_t row = operand.store == Store::scratch ? 0 : first;
    return column + (row + operand.shift - one.before) * stretches;
  };
  const auto cursor = [&](const Operand& operand) -> Cursor<Lane> {
    if (operand.store == Store::uniform) return {start_of(operand), 0};
    return {start_of(operand) + own, Lane::stride};
  };
  double* target = start_of(one.target);
  const std::ptrdiff_t count = (end - first + one.before + one.after) * stretches;
  if (one.operation != Operation::stencil) {
    return apply_pointwise(one.operation, cursor(one.a), cursor(one.b), cursor(one.c),
                           [&](auto value) {
                             COMPACTON_TWO_ROWS
                             for (std::ptrdiff_t at = own; at < count; at += Lane::stride)
                               value().store(target + at);
                           });
  }
  Sum sum;
  sum.number = one.number;
  sum.centre = start_of(one.a);
  for (const Weighted& part : one.differences)
    sum.addend[sum.differences++] = {start_of(part.values), part.weight};
  for (const Weighted& part : one.terms)
    sum.addend[sum.differences + sum.terms++] = {start_of(part.values), part.weight};
  add_up(sum, target, count);
}

template <class Lane>
COMPACTON_INLINE double largest_in(const double* values, std::ptrdiff_t count, int own) {
  UpperNorm<Lane> norm;
  COMPACTON_TWO_ROWS
  for (std::ptrdiff_t at = own; at < count; at += Lane::stride) norm.add(Lane::load(values + at));
  return norm.bound();
}

template <class Lane>
COMPACTON_INLINE UpdateNorms advance_by(const double* values, const double* update, double weight,
                                        double negligible, double* target, std::ptrdiff_t count,
                                        int own) {
  UpperNorm<Lane> change;
  UpperNorm<Lane> amplitude;
  for (std::ptrdiff_t at = own; at < count; at += Lane::stride) {
    const Lane step = Lane::load(update + at);
    const Lane moved = mul_add(step, weight, Lane::load(values + at)) + negligible - negligible;
    moved.store(target + at);
    change.add(step);
    amplitude.add(moved);
  }
  return {change.bound(), amplitude.bound()};
}

}  // namespace compacton::kernels::blocks
