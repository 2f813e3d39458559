// One run in one block: the shared sweeps, with a thread for each stretch.
#pragma once

#include "kernels/cuda/block_board.hpp"
#include "kernels/stage_sweeps.hpp"

namespace compacton::kernels::cuda {

/// A call, so that it takes no registers from the sweeps.
[[gnu::noinline]] __device__ inline void replan(const RunCoefficients& run, StepShape shape,
                                                KeptPlan& plan) {
  plan.shape = shape;
  fill_plan(run, shape, plan.step);
}

template <class Flux>
class BlockRing {
 public:
  __device__ BlockRing(const Slot& slot, const Partition& partition)
      : board_(partition.stretches),
        sweeps_{slot.run, own_shape(partition),
                slot.columns + partition.offset(static_cast<int>(threadIdx.x), 0, 0),
                partition.column_size()},
        factors_{slot.factors + threadIdx.x},
        plan_(slot.plan) {}

  /// Every pass that reads the last plan has ended in a barrier.
  __device__ const StepPlan& plan(const StepShape& shape) {
    if (threadIdx.x == 0 && !shape.is_like(plan_->shape)) replan(*sweeps_.run, shape, *plan_);
    __syncthreads();
    return plan_->step;
  }

  __device__ Norms iterate(const Stage& stage, Start start) {
    BlockLane before = 0.0;
    StretchLinks<BlockLane> links{};
    if (board_.has_stretch()) {
      start_iteration(sweeps_, stage, start);
      links = sweeps_.forward(stage, factors_, before);
    }
    const StretchEnds<BlockLane> ends = board_.solve(links);
    Norms norms{};
    if (board_.has_stretch()) {
      norms = sweeps_.backward(stage, factors_, ends);
      finish_iteration(sweeps_, stage, norms);
    }
    norms.residual_before = before.value;
    return board_.worst(norms);
  }

  __device__ double blend(std::int64_t step, const Blend& recipe) {
    return board_.worst({0, 0, 0, board_.has_stretch() ? sweeps_.blend(step, recipe).value : 0})
        .amplitude;
  }

 private:
  BlockBoard board_;
  StageSweeps<BlockLane, Flux> sweeps_;
  Column<BlockLane> factors_;
  KeptPlan* plan_;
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
