// The passes of one lane type. Each instruction set's file compiles this.
#pragma once

#include "kernels/blocks/row_passes.hpp"
#include "kernels/cpu/simd_lane.hpp"

namespace compacton::kernels::blocks {

template <class Lane>
COMPACTON_PASS void add_up(const Sum& sum, double* target, std::ptrdiff_t count) {
  constexpr int rows = Lane::stride * 3 / 4;
  std::ptrdiff_t at = 0;
  for (; at + rows * stretches <= count; at += rows * stretches)
    sum_lanes<Lane, rows * stretches / Lane::stride>(sum, target, at);
  for (; at < count; at += stretches) sum_lanes<Lane, stretches / Lane::stride>(sum, target, at);
}

template <class Lane>
COMPACTON_PASS void run_instructions(Instructions list, const Stores& stores, std::ptrdiff_t first,
                                     std::ptrdiff_t end) {
  for (const PlacedInstruction& one : list)
    run_instruction<Lane>(one, stores, first, end, 0, add_up<Lane>);
}

template <class Lane>
COMPACTON_PASS double largest_pass(const double* values, std::ptrdiff_t count) {
  return largest_in<Lane>(values, count, 0);
}

template <class Lane>
COMPACTON_PASS UpdateNorms advance_pass(const double* values, const double* update, double weight,
                                        double negligible, double* target, std::ptrdiff_t count) {
  return advance_by<Lane>(values, update, weight, negligible, target, count, 0);
}

template <class Lane>
constexpr Passes passes_of() {
  return {run_instructions<Lane>, add_up<Lane>, largest_pass<Lane>, advance_pass<Lane>,
          sweeps_for<Lane>};
}

}  // namespace compacton::kernels::blocks
