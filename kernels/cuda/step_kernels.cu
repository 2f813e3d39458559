#include "kernels/cuda/device_ring.hpp"
#include "kernels/cuda/launch.hpp"

namespace compacton::kernels::cuda {

// The kernels have external names, by which the tests find their PTX.
template <bool OneFlux>
__global__ void __launch_bounds__(block_threads, OneFlux ? 2 : 1)
    step_runs(int blocks, const int* live, Slot* slots) {
  advance_slot<OneFlux>(slots[live[blockIdx.x / blocks]], blocks);
}

static auto kernel_for(bool one_flux) {
  return one_flux ? step_runs<true> : step_runs<false>;
}

__global__ void move_levels(bool gathers, const LevelMove* moves, int blocks, double* buffer) {
  const LevelMove move = moves[blockIdx.x / blocks];
  const auto stretch = static_cast<int>(blockIdx.x % blocks * blockDim.x + threadIdx.x);
  if (stretch >= move.partition.stretches) return;
  double* row_zero = move.columns + move.partition.offset(stretch, move.column, move.column_count);
  if (gathers) {
    move.partition.gather(stretch, row_zero, buffer + move.start);
  } else {
    move.partition.scatter(stretch, buffer + move.start, row_zero);
  }
}

void launch_steps(LaunchShape shape, const int* live, int count, Slot* slots,
                  const Stream& stream) {
  const LaunchSize size{std::int64_t{count} * shape.blocks, shape.threads,
                        shared_bytes(shape.threads), shape.blocks > 1};
  launch(kernel_for(shape.one_flux), size, stream, shape.blocks, live, slots);
}

int resident_blocks(bool one_flux) {
  int blocks = 0;
  check(cudaOccupancyMaxActiveBlocksPerMultiprocessor(&blocks, kernel_for(one_flux), block_threads,
                                                      shared_bytes(block_threads)),
        "size a launch");
  return blocks;
}

void launch_moves(bool gathers, const LevelMove* moves, int count, int most_stretches,
                  double* buffer, const Stream& stream) {
  const int threads = most_stretches < block_threads ? most_stretches : block_threads;
  const int blocks = most_stretches / threads;
  launch(move_levels, {std::int64_t{count} * blocks, threads}, stream, gathers, moves, blocks,
         buffer);
}

}  // namespace compacton::kernels::cuda
