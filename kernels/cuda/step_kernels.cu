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

__global__ void move_levels(Move move, int blocks, const int* live, const Slot* slots,
                            LevelBuffer buffer) {
  const Slot& slot = slots[live[blockIdx.x / blocks]];
  const RunCoefficients& run = *in_global_memory(slot.run);
  const Partition partition{run.points, run.stretches, warp_lanes};
  const auto stretch = static_cast<int>(blockIdx.x % blocks * blockDim.x + threadIdx.x);
  if (stretch >= partition.stretches || (move == Move::scatter_new && !slot.is_new)) return;
  COMPACTON_ROW_BY_ROW
  for (int age = 0; age < level_count; ++age) {
    double* row_zero =
        in_global_memory(slot.columns) +
        partition.offset(stretch, level_column(slot.progress.step, age), slot.column_count);
    double* ring = buffer.values + age * buffer.points + slot.first_point;
    if (move == Move::gather_all) {
      partition.gather(stretch, row_zero, ring);
    } else {
      partition.scatter(stretch, ring, row_zero);
    }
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

void launch_moves(Move move, const int* live, int count, const Slot* slots,
                  const LevelBuffer& buffer, const Stream& stream) {
  const int threads = buffer.most_stretches < block_threads ? buffer.most_stretches : block_threads;
  const int blocks = buffer.most_stretches / threads;
  launch(move_levels, {std::int64_t{count} * blocks, threads}, stream, move, blocks, live, slots,
         buffer);
}

}  // namespace compacton::kernels::cuda
