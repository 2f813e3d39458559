// The batched solve of stored systems, by a block or by a thread for each.
#pragma once

#include "kernels/cuda/reduced_system.hpp"

namespace compacton::kernels::cuda {

__device__ inline StretchShape<WarpLane> shape_of(const Partition& partition, int stretch) {
  return {partition.rows(), partition.is_short(stretch) ? 1.0 : 0.0};
}

__device__ inline double* factors_of(const Partition& partition, double* scratch, int stretch) {
  return scratch + stretch / warp_lanes * factor_lanes(partition.rows()) * warp_lanes +
         stretch % warp_lanes;
}

template <class Columns>
__device__ Row<WarpLane> stored_row(const Columns& bands, const double* rhs, std::int64_t at) {
  return {bands[0][at], bands[1][at], bands[2][at], bands[3][at], bands[4][at], -rhs[at]};
}

/// The block has a thread for each stretch.
__device__ inline void solve_with_block(const SystemBatch& batch, std::int64_t system,
                                        double* all_scratch, double* solutions) {
  const Partition partition = solve_partition(batch.size);
  const auto stretch = static_cast<int>(threadIdx.x);
  const StretchShape<WarpLane> shape = shape_of(partition, stretch);
  const std::int64_t first_row = shape.is_short.value != 0 ? 1 : 0;
  const std::int64_t start = system * batch.size + partition.point_on_row_zero(stretch);
  double* scratch = all_scratch + system * scratch_size(partition);
  const Factors<WarpLane> factors{factors_of(partition, scratch, stretch), shape.rows};
  const auto row_at = [&](std::ptrdiff_t i) {
    return stored_row(batch.bands, batch.rhs, start + (i < first_row ? first_row : i));
  };

  ThreadGroup group(1, nullptr, nullptr);
  ReducedSystem reduced(scratch + factor_size(partition), partition.stretches);
  reduced.post_tail(stretch, factorise(shape, row_at, factors));
  reduced.post_head(stretch, head_link(shape, factors));
  reduced.solve(group);
  const StretchEnds<WarpLane> ends = reduced.ends(stretch);
  back_substitute(shape, factors, ends, [&](std::ptrdiff_t i, WarpLane x) {
    if (i >= first_row && i < shape.rows) solutions[start + i] = x.value;
  });
}

/// The whole ring is one stretch. The solution replaces the right-hand side.
__device__ inline void solve_with_thread(const Interleaved& systems, std::int64_t system,
                                         double* all_factors) {
  const StretchShape<WarpLane> shape{systems.size, 0.0};
  const std::int64_t tile = system / warp_lanes;
  const Factors<WarpLane> factors{
      all_factors + tile * factor_lanes(shape.rows) * warp_lanes + system % warp_lanes, shape.rows};
  double* rhs = systems.columns[5];
  const auto row_at = [&](std::ptrdiff_t i) {
    return stored_row(systems.columns, rhs, i * systems.count + system);
  };

  const Link<WarpLane> tail = factorise(shape, row_at, factors);
  const Link<WarpLane> to_head = head_link(shape, factors);
  const Pair<WarpLane> separator = close_ring(couple(tail, to_head));
  const Pair<WarpLane> head = evaluate(to_head, separator, separator);
  back_substitute(shape, factors, {separator, head, separator, head},
                  [&](std::ptrdiff_t i, WarpLane x) {
                    if (i >= 0 && i < shape.rows) rhs[i * systems.count + system] = x.value;
                  });
}

}  // namespace compacton::kernels::cuda
