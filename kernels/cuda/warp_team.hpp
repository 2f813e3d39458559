// One warp as the team of a system's run. All its threads share the passes over numbers, and eight
// of them take a stretch each in the sweeps.
#pragma once

#include "kernels/blocks/row_passes.hpp"
#include "kernels/cuda/thread_group.hpp"

namespace compacton::kernels::cuda {

/// Each call starts and ends at a barrier, so that between calls any thread may read any number.
class WarpTeam {
 public:
  __device__ static void sync() { __syncthreads(); }
  __device__ static int thread() { return static_cast<int>(threadIdx.x); }
  __device__ static SystemShared& shared() {
    return *reinterpret_cast<SystemShared*>(block_shared_memory);
  }

  __device__ static void each(std::ptrdiff_t first, std::ptrdiff_t end, const auto& visit) {
    sync();
    COMPACTON_ROW_BY_ROW
    for (std::ptrdiff_t k = first + thread(); k < end; k += warp_lanes) visit(k);
    sync();
  }

  [[gnu::noinline]] __device__ static void run(blocks::Instructions list,
                                               const blocks::Stores& stores, std::ptrdiff_t first,
                                               std::ptrdiff_t end) {
    sync();
    for (const blocks::PlacedInstruction& one : list) {
      blocks::run_instruction<WarpLane>(one, stores, first, end, thread(),
                                        [](const blocks::Sum& terms, double* target,
                                           std::ptrdiff_t count) { sum(terms, target, count); });
      sync();
    }
  }

  [[gnu::noinline]] __device__ static void sum(const blocks::Sum& terms, double* target,
                                               std::ptrdiff_t count) {
    each(0, count, [&](std::ptrdiff_t at) { blocks::sum_lanes<WarpLane, 1>(terms, target, at); });
  }

  [[gnu::noinline]] __device__ static double largest(const double* values, std::ptrdiff_t count) {
    return worst(blocks::largest_in<WarpLane>(values, count, thread()));
  }

  [[gnu::noinline]] __device__ static blocks::UpdateNorms advance(const double* values,
                                                                  const double* update,
                                                                  double weight, double negligible,
                                                                  double* target,
                                                                  std::ptrdiff_t count) {
    sync();
    const blocks::UpdateNorms own =
        blocks::advance_by<WarpLane>(values, update, weight, negligible, target, count, thread());
    return {worst(own.update), worst(own.amplitude)};
  }

  /// Each thread's `interior` keeps the spikes of its own stretch.
  [[gnu::noinline]] __device__ static void eliminate(blocks::Interior& interior,
                                                     const blocks::EntryRows* entries,
                                                     const double* residuals, std::ptrdiff_t first,
                                                     std::ptrdiff_t end) {
    sweep(interior, [&](auto own) {
      own.eliminate(entries, residuals, first, end);
      interior.spike_rows[thread()] = own.spike_rows();
    });
  }

  [[gnu::noinline]] __device__ static void condense(const blocks::Interior& interior,
                                                    const double* entries, std::ptrdiff_t first,
                                                    int count, double* condensed) {
    sweep(interior, [&](auto own) { own.condense(entries, first, count, condensed); });
  }

  [[gnu::noinline]] __device__ static void substitute(const blocks::Interior& interior,
                                                      double* update) {
    sweep(interior, [&](auto own) { own.substitute(update); });
  }

 private:
  [[gnu::noinline]] __device__ static double worst(double own) {
    each(0, warp_lanes, [own](std::ptrdiff_t k) { shared().norms[k] = own; });
    COMPACTON_ROW_BY_ROW
    for (const double other : shared().norms) own = worse(own, other);
    return own;
  }

  /// The usual sizes stay in registers.
  __device__ static void sweep(const blocks::Interior& interior, const auto& visit) {
    each(0, blocks::stretches, [&](std::ptrdiff_t /*own*/) {
      if (interior.fields == 1 && interior.reach == 2)
        return visit(Sweep<1, 2>(interior, thread()));
      if (interior.fields == 1 && interior.reach == 3)
        return visit(Sweep<1, 3>(interior, thread()));
      if (interior.fields == 2 && interior.reach == 2)
        return visit(Sweep<2, 2>(interior, thread()));
      visit(Sweep<0, 0>(interior, thread()));
    });
  }

  template <int Fields, int Reach>
  using Sweep = blocks::BlockSweep<ScalarLane<1>, Fields, Reach>;
};

}  // namespace compacton::kernels::cuda
