// The batched solve of stored systems, by a block or by a thread for each.
#pragma once

#include "kernels/cuda/block_board.hpp"

namespace compacton::kernels::cuda {

template <class Columns>
__device__ Row<BlockLane> stored_row(const Columns& bands, const double* rhs, std::int64_t at) {
  return {bands[0][at], bands[1][at], bands[2][at], bands[3][at], bands[4][at], -rhs[at]};
}

__device__ inline void solve_with_block(const SystemBatch& batch, std::int64_t system,
                                        double* all_factors, double* solutions) {
  const Partition partition = block_partition(batch.size);
  const StretchShape<BlockLane> shape = own_shape(partition);
  const std::int64_t first_row = shape.is_short.value != 0 ? 1 : 0;
  const std::int64_t start =
      system * batch.size + partition.point_on_row_zero(static_cast<int>(threadIdx.x));
  const Column<BlockLane> factors{
      all_factors + system * shape.rows * factor_columns * block_threads + threadIdx.x};

  BlockBoard board(partition.stretches);
  StretchLinks<BlockLane> links{};
  if (board.has_stretch()) {
    const auto row_at = [&](std::ptrdiff_t i) {
      return stored_row(batch.bands, batch.rhs, start + (i < first_row ? first_row : i));
    };
    links = eliminate(shape, row_at, factors);
  }
  const StretchEnds<BlockLane> ends = board.solve(links);
  if (!board.has_stretch()) return;
  back_substitute(shape, factors, ends, [&](std::ptrdiff_t i, BlockLane x) {
    if (i >= first_row && i < shape.rows) solutions[start + i] = x.value;
  });
}

/// The whole ring is one stretch. The solution replaces the right-hand side.
__device__ inline void solve_with_thread(const Interleaved& systems, std::int64_t system,
                                         double* all_factors) {
  const StretchShape<BlockLane> shape{systems.size, 0.0};
  const std::int64_t tile = system / block_threads;
  const Column<BlockLane> factors{all_factors + tile * shape.rows * factor_columns * block_threads +
                                  system % block_threads};
  double* rhs = systems.columns[5];
  const auto row_at = [&](std::ptrdiff_t i) {
    return stored_row(systems.columns, rhs, i * systems.count + system);
  };

  const StretchLinks<BlockLane> links = eliminate(shape, row_at, factors);
  const Pair<BlockLane> separator = close_ring(couple(links.tail, links.head));
  const Pair<BlockLane> head = evaluate(links.head, separator, separator);
  back_substitute(shape, factors, {separator, head, separator, head},
                  [&](std::ptrdiff_t i, BlockLane x) {
                    if (i >= 0 && i < shape.rows) rhs[i * systems.count + system] = x.value;
                  });
}

}  // namespace compacton::kernels::cuda
