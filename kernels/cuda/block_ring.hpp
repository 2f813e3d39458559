// One run in one block: the shared sweeps, with a thread for each stretch.
#pragma once

#include "kernels/cuda/block_board.hpp"
#include "kernels/stage_sweeps.hpp"

namespace compacton::kernels::cuda {

template <class Flux>
class BlockRing {
 public:
  __device__ BlockRing(const Slot& slot, const Partition& partition)
      : board_(partition.stretches),
        sweeps_{slot.run, own_shape(partition),
                slot.columns + partition.offset(static_cast<int>(threadIdx.x), 0, 0),
                partition.column_size()},
        factors_{slot.factors + threadIdx.x} {}

  __device__ Norms iterate(const Stage& stage, Start start) {
    BlockLane before = 0.0;
    StretchLinks<BlockLane> links{};
    if (board_.has_stretch()) {
      sweeps_.prepare(stage, start);
      links = sweeps_.forward(stage, factors_, before);
    }
    const StretchEnds<BlockLane> ends = board_.solve(links);
    BlockLane update = 0.0;
    BlockLane residual = 0.0;
    BlockLane amplitude = 0.0;
    if (board_.has_stretch()) {
      update = sweeps_.backward(stage, factors_, ends);
      sweeps_.check(stage, residual, amplitude);
    }
    return board_.worst({before.value, update.value, residual.value, amplitude.value});
  }

  __device__ double extend(std::int64_t step, double reach) {
    return board_.worst({0, 0, 0, board_.has_stretch() ? sweeps_.extend(step, reach).value : 0})
        .amplitude;
  }

 private:
  BlockBoard board_;
  StageSweeps<BlockLane, Flux> sweeps_;
  Column<BlockLane> factors_;
};

/// The barriers of the first step let every thread read the slot before one writes it.
template <class Flux>
__device__ void advance_slot(Slot& slot) {
  BlockRing<Flux> ring(slot, block_partition(slot.run->points));
  Progress progress = slot.progress;
  const Arrival arrival = advance(ring, *slot.run, slot.stop, progress, slot.iteration_limit);
  if (threadIdx.x != 0) return;
  slot.progress = progress;
  slot.arrival = arrival;
}

}  // namespace compacton::kernels::cuda
