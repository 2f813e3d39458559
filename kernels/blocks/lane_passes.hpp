// The passes of one lane type. Each instruction set's file compiles this.
#pragma once

#include "kernels/blocks/sweeps.hpp"
#include "kernels/cpu/simd_lane.hpp"
#include "kernels/pointwise.hpp"

namespace compacton::kernels::blocks {

/// `Rows` at a time, whose sums do not wait for each other.
template <class Lane, int Rows>
COMPACTON_INLINE void sum_rows(const Sum& sum, double* target, std::ptrdiff_t at) {
  constexpr int lanes = Rows * stretches / Lane::stride;
  const auto over_lanes = [](const auto& visit) { repeat<lanes>(lanes, visit); };
  const auto load = [at](const double* values, int k) {
    return Lane::load(values + at + k * Lane::stride);
  };
  std::array<Lane, lanes> total;
  over_lanes([&](int k) { total[k] = sum.number; });
  if (sum.differences > 0) {
    std::array<Lane, lanes> centre;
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
COMPACTON_PASS void add_up(const Sum& sum, double* target, std::ptrdiff_t count) {
  constexpr int rows = Lane::stride * 3 / 4;
  std::ptrdiff_t at = 0;
  for (; at + rows * stretches <= count; at += rows * stretches)
    sum_rows<Lane, rows>(sum, target, at);
  for (; at < count; at += stretches) sum_rows<Lane, 1>(sum, target, at);
}

template <class Lane>
COMPACTON_PASS void run_instructions(const Instruction* list, std::size_t size,
                                     const Stores& stores, std::ptrdiff_t first,
                                     std::ptrdiff_t end) {
  for (const Instruction* one = list; one != list + size; ++one) {
    const auto cursor = [&](const Operand& operand) -> Cursor<Lane> {
      const int store = static_cast<int>(operand.store);
      double* column = stores.first[store] + operand.index * stores.spacing[store];
      if (operand.store == Store::uniform) return {column, 0};
      const std::ptrdiff_t row = operand.store == Store::scratch ? 0 : first;
      return {column + (row + operand.shift - one->before) * stretches, Lane::stride};
    };
    double* target = cursor(one->target).place;
    const std::ptrdiff_t count = (end - first + one->before + one->after) * stretches;
    if (one->operation != Operation::stencil) {
      apply_pointwise(one->operation, cursor(one->a), cursor(one->b), cursor(one->c),
                      [&](auto value) {
                        COMPACTON_TWO_ROWS
                        for (std::ptrdiff_t at = 0; at < count; at += Lane::stride)
                          value().store(target + at);
                      });
      continue;
    }
    Sum sum;
    sum.number = one->number;
    sum.centre = cursor(one->a).place;
    for (const Weighted& part : one->differences)
      sum.addend[sum.differences++] = {cursor(part.values).place, part.weight};
    for (const Weighted& part : one->terms)
      sum.addend[sum.differences + sum.terms++] = {cursor(part.values).place, part.weight};
    add_up<Lane>(sum, target, count);
  }
}

template <class Lane>
COMPACTON_PASS double largest_in(const double* values, std::ptrdiff_t count) {
  UpperNorm<Lane> norm;
  COMPACTON_TWO_ROWS
  for (std::ptrdiff_t at = 0; at < count; at += Lane::stride) norm.add(Lane::load(values + at));
  return norm.bound();
}

template <class Lane>
COMPACTON_PASS UpdateNorms advance_by(const double* values, const double* update, double weight,
                                      double negligible, double* target, std::ptrdiff_t count) {
  UpperNorm<Lane> change;
  UpperNorm<Lane> amplitude;
  for (std::ptrdiff_t at = 0; at < count; at += Lane::stride) {
    const Lane step = Lane::load(update + at);
    const Lane moved = mul_add(step, weight, Lane::load(values + at)) + negligible - negligible;
    moved.store(target + at);
    change.add(step);
    amplitude.add(moved);
  }
  return {change.bound(), amplitude.bound()};
}

template <class Lane>
constexpr Passes passes_of() {
  return {run_instructions<Lane>, add_up<Lane>, largest_in<Lane>, advance_by<Lane>,
          sweeps_for<Lane>};
}

}  // namespace compacton::kernels::blocks
