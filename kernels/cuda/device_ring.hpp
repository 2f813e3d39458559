// One run on a GPU: the shared sweeps, with a thread for each stretch or for several.
#pragma once

#include "kernels/cuda/forward_sweep.hpp"

namespace compacton::kernels::cuda {

/// Each pass is a call, so that it has the registers to itself while the state of the time loop
/// waits in memory. One kernel serves the forms with one flux, which need fewer, and one the rest.
template <bool OneFlux>
class DeviceRing {
  __device__ static const RunCoefficients& run() { return ThreadGroup::shared().run; }

  template <class Visit>
  __device__ auto with_own_flux(Visit visit) const {
    if constexpr (OneFlux) {
      return with_one_flux(run().fluxes.form, visit);
    } else {
      return with_two_fluxes(run().fluxes.form, visit);
    }
  }

 public:
  __device__ DeviceRing(Slot& slot, int blocks, const Partition& partition)
      : columns_(slot.columns),
        scratch_(slot.scratch),
        column_count_(slot.column_count),
        rows_(static_cast<int>(partition.rows())),
        stretches_(partition.stretches),
        long_stretches_(partition.long_stretches()),
        group_(blocks, &slot.barrier,
               ReducedSystem::block_norms(slot.scratch + factor_size(partition), stretches_)),
        reduced_(slot.scratch + factor_size(partition), stretches_, group_),
        progress_(slot.progress) {}

  __device__ Progress& progress() { return progress_; }
  __device__ bool leads() const { return group_.rank() == 0; }

  /// Each block keeps its own.
  __device__ const StepPlan& plan(const StepShape& shape) {
    if (!has_plan_ || !shape.is_like(ThreadGroup::shared().plan.shape)) {
      __syncthreads();
      if (threadIdx.x == 0) replan(shape);
      __syncthreads();
    }
    has_plan_ = true;
    return ThreadGroup::shared().plan.step;
  }

  [[gnu::noinline]] __device__ Norms iterate(const Stage& stage, Start start) {
    norms_ = {};
    for (stretch_ = group_.rank(); stretch_ < stretches_; stretch_ += group_.size()) {
      if (start != Start::last_iterate) {
        if (needs_old_fluxes(stage, start)) Passes{this}.store_fluxes(stage, 0);
        Passes{this}.prepare(stage, start);
        Passes{this}.store_fluxes(stage, stage.rule->target);
      }
      with_own_flux([&]<class Flux>(Flux) { forward<Flux>(stage); });
    }
    solve_separators();
    for (stretch_ = group_.rank(); stretch_ < stretches_; stretch_ += group_.size()) {
      backward(stage);
      Passes{this}.store_fluxes(stage, stage.rule->target);
      own_norms_.residual = Passes{this}.residual(stage);
      norms_ = worse(norms_, own_norms_);
    }
    gather_norms(reduced_.free_half());
    return norms_;
  }

  __device__ double term_size(const Stage& stage, double amplitude) const {
    return five_point_term_size(run(), stage, amplitude);
  }

  __device__ double blend(std::int64_t step, const Blend& recipe) {
    blend_stretches(step, recipe);
    gather_norms(0);
    return norms_.amplitude;
  }

 private:
  /// The sweeps that do not involve the flux may take any policy.
  using AnyFlux = QuadraticFlux;

  struct Passes {
    DeviceRing* ring;

    __device__ void prepare(const Stage& stage, Start start) const {
      ring->with_own_flux([&]<class Flux>(Flux) { ring->template prepare<Flux>(stage, start); });
    }
    __device__ void store_fluxes(const Stage& stage, int slot) const {
      ring->with_own_flux(
          [&]<class Flux>(Flux) { ring->template store_fluxes<Flux>(stage, slot); });
    }
    __device__ double residual(const Stage& stage) const {
      return ring->with_own_flux(
          [&]<class Flux>(Flux) { return ring->template residual<Flux>(stage); });
    }
  };

  __device__ std::ptrdiff_t column_size() const {
    return std::ptrdiff_t{rows_ + 2 * ghost_rows} * warp_lanes;
  }

  __device__ double* state() const {
    return columns_ + stretch_ / warp_lanes * column_count_ * column_size() +
           ghost_rows * warp_lanes + stretch_ % warp_lanes;
  }

  __device__ double* factors() const {
    return scratch_ + std::ptrdiff_t{stretch_ / warp_lanes} * factor_lanes(rows_) * warp_lanes +
           stretch_ % warp_lanes;
  }

  template <class Flux>
  __device__ StageSweeps<WarpLane, Flux> sweeps(double* row_zero) const {
    return {&run(),
            {rows_, stretch_ >= long_stretches_ ? 1.0 : 0.0},
            row_zero,
            column_size(),
            stretch_};
  }

  [[gnu::noinline]] __device__ void replan(const StepShape& shape) {
    ThreadGroup::shared().plan.shape = shape;
    fill_plan(run(), shape, ThreadGroup::shared().plan.step);
  }

  template <class Flux>
  [[gnu::noinline]] __device__ void prepare(const Stage& stage, Start start) {
    sweeps<Flux>(state()).prepare(stage, start);
  }

  template <class Flux>
  [[gnu::noinline]] __device__ void store_fluxes(const Stage& stage, int slot) {
    sweeps<Flux>(state()).store_fluxes(stage, slot);
  }

  template <class Flux>
  [[gnu::noinline]] __device__ double residual(const Stage& stage) {
    UpperNorm<WarpLane> norm;
    sweeps<Flux>(state()).measure_residuals(stage, norm,
                                            [](std::ptrdiff_t /*i*/, WarpLane /*residual*/) {});
    return norm.bound();
  }

  // The state and the factors never overlap. Saying so lets loads pass the stores before them.
  template <class Flux>
  [[gnu::noinline]] __device__ void forward(const Stage& stage) {
    [&](double* __restrict__ row_zero, double* __restrict__ own_factors) {
      const StageSweeps<WarpLane, Flux> own = sweeps<Flux>(row_zero);
      UpperNorm<WarpLane> norm;
      const auto sweep = [&](auto rows) {
        eliminate_and_link(own.shape, rows, {own_factors, rows_}, reduced_, stretch_);
      };
      if constexpr (OneFlux) {
        sweep(WindowedRows(own, stage, norm));
      } else {
        sweep(own.newton_rows(stage, norm));
      }
      norms_.residual_before = worse(norm.bound(), norms_.residual_before);
    }(state(), factors());
  }

  [[gnu::noinline]] __device__ void backward(const Stage& stage) {
    [&](double* __restrict__ row_zero, double* __restrict__ own_factors) {
      UpperNorm<WarpLane> update;
      WarpLane amplitude = 0.0;
      sweeps<AnyFlux>(row_zero).backward(stage, {own_factors, rows_}, reduced_.ends(stretch_),
                                         update, amplitude);
      own_norms_ = {0, update.bound(), 0, amplitude.value};
    }(state(), factors());
  }

  [[gnu::noinline]] __device__ void blend_stretches(std::int64_t step, const Blend& recipe) {
    norms_ = {};
    for (stretch_ = group_.rank(); stretch_ < stretches_; stretch_ += group_.size()) {
      norms_.amplitude =
          worse(norms_.amplitude, sweeps<AnyFlux>(state()).blend(step, recipe).value);
    }
  }

  [[gnu::noinline]] __device__ void solve_separators() { reduced_.solve(group_); }
  [[gnu::noinline]] __device__ void gather_norms(int free_half) {
    norms_ = group_.worst(norms_, free_half);
  }

  double *columns_, *scratch_;
  int column_count_, rows_, stretches_, long_stretches_;
  int stretch_ = 0;  ///< The one that the passes work on.
  ThreadGroup group_;
  ReducedSystem reduced_;
  Progress progress_;
  Norms norms_{}, own_norms_{};
  bool has_plan_ = false;
};

/// Every pass reads the coefficients, so each block keeps a copy.
__device__ inline const RunCoefficients& share_coefficients(const RunCoefficients* run) {
  const auto* source = reinterpret_cast<const char*>(in_global_memory(run));
  auto* target = reinterpret_cast<char*>(&ThreadGroup::shared().run);
  constexpr unsigned word = alignof(RunCoefficients);
  for (unsigned at = threadIdx.x * word; at < sizeof(RunCoefficients); at += blockDim.x * word)
    std::memcpy(__builtin_assume_aligned(target + at, word),
                __builtin_assume_aligned(source + at, word), word);
  __syncthreads();
  return ThreadGroup::shared().run;
}

/// The barriers of the first step let every thread read the slot before one writes it.
template <bool OneFlux>
__device__ void advance_slot(Slot& slot, int blocks) {
  const RunCoefficients& run = share_coefficients(slot.run);
  DeviceRing<OneFlux> ring(slot, blocks, {run.points, run.stretches, warp_lanes});
  Progress& progress = ring.progress();
  const Arrival arrival = advance(ring, run, slot.stop, progress, slot.iteration_limit);
  if (!ring.leads()) return;
  slot.progress = progress;
  slot.arrival = arrival;
}

}  // namespace compacton::kernels::cuda
