// A GPU's forward sweep. It is bound by memory, so it reads each number once.
#pragma once

#include "kernels/cuda/reduced_system.hpp"
#include "kernels/stage_sweeps.hpp"

namespace compacton::kernels::cuda {

/// Gives the rows of the Newton system in order, and raises the norm of their residuals. It is for
/// the forms with one flux, whose five rows fit the registers.
template <class Flux>
class WindowedRows {
 public:
  __device__ WindowedRows(const StageSweeps<WarpLane, Flux>& sweeps, const Stage& stage,
                          UpperNorm<WarpLane>& norm)
      : diagonal_(stage.rule->diagonal),
        field_(sweeps.field(sweeps.iterate(stage))),
        known_(sweeps.known()),
        skips_first_(sweeps.shape.is_short.any()),
        norm_(&norm) {
    for (int i = -2; i < 2; ++i) bring_in(i);
  }

  __device__ Row<WarpLane> operator()(std::ptrdiff_t i) {
    bring_in(i + 2);
    // Read anew for each row, since the weights would not fit the registers.
    const Operator& shared = ThreadGroup::shared().plan.step.operators[diagonal_].implicit;
    Operator op{};
    for (int k = 0; k < 5; ++k) op.linear[k] = anew(shared.linear[k]);
    op.flux[0] = {anew(shared.flux[0].near), anew(shared.flux[0].far)};
    const double exponent = anew(ThreadGroup::shared().run.fluxes.powers[0].exponent);
    const Slopes slopes{{{op.flux[0].near * exponent, op.flux[0].far * exponent}}};
    const auto offset = [known = known_[i]](std::ptrdiff_t /*row*/) { return -known; };
    const WarpLane residual =
        OperatorRows<Flux, WarpLane, decltype(offset), Window>(op, window_, offset).next(0);
    if (i > 0 || !skips_first_) norm_->add(residual);
    return Flux::linearise(op, slopes, window_, residual, 0);
  }

 private:
  /// Row 0 is in the middle.
  struct FiveRows {
    std::array<WarpLane, 5> rows;

    COMPACTON_INLINE WarpLane operator[](std::ptrdiff_t i) const { return rows[i + 2]; }
    COMPACTON_INLINE void push(WarpLane next) { rows = {rows[1], rows[2], rows[3], rows[4], next}; }
  };

  struct Window {
    FiveRows v, lower_powers;

    COMPACTON_INLINE FiveRows stored(int /*term*/) const { return lower_powers; }
  };

  __device__ static double anew(const volatile double& number) { return number; }

  __device__ void bring_in(std::ptrdiff_t i) {
    window_.v.push(field_.v[i]);
    if constexpr (Flux::stored_columns > 0) window_.lower_powers.push(field_.stored(0)[i]);
  }

  int diagonal_;
  Field<WarpLane> field_;
  Column<WarpLane> known_;
  bool skips_first_;
  UpperNorm<WarpLane>* norm_;
  Window window_{};
};

/// Between rows a thread's head waits in shared memory, to leave the registers to the elimination.
/// It lies in the second half of the links, which the reduced system does not need yet.
class ParkedHead {
 public:
  __device__ static void put(int which, const Expansion<WarpLane>& terms) {
    const std::array numbers{terms.constant, terms.near, terms.far, terms.spike_first,
                             terms.spike_second};
    for (int k = 0; k < 5; ++k) place(5 * which + k) = numbers[k].value;
  }
  __device__ static void put(const Head<WarpLane>& head) {
    put(0, head[0]);
    put(1, head[1]);
  }

  __device__ static Expansion<WarpLane> get(int which) {
    const auto number = [which](int k) -> double { return place(5 * which + k); };
    return {number(0), number(1), number(2), number(3), number(4)};
  }

  __device__ static void truncate() {
    const auto weights = [](int which) {
      return Expansion<WarpLane>{0.0, double{place(5 * which + 1)}, double{place(5 * which + 2)},
                                 0.0, 0.0};
    };
    Head<WarpLane> head{weights(0), weights(1)};
    if (!reaches_on(head)) {
      for (const int index : {1, 2, 6, 7}) place(index) = 0;
    }
  }

 private:
  __device__ static volatile double& place(int index) {
    // A constant stride spares a register for each address.
    const unsigned lane = threadIdx.x % warp_lanes;
    double* first =
        ThreadGroup::shared_links() + link_size * (blockDim.x + threadIdx.x - lane) + lane;
    return first[index * warp_lanes];
  }
};

/// A forward sweep that links the head on the way, so that the factors are not read back. The head
/// follows two rows behind, where the spike can no longer be truncated.
template <class RowAt>
__device__ void eliminate_and_link(const StretchShape<WarpLane>& shape, RowAt row_at,
                                   Factors<WarpLane> factors, const ReducedSystem& reduced,
                                   int stretch) {
  ForwardSweep sweep(shape, row_at, factors);
  ParkedHead::put(start_head(shape, sweep.newer()));
  const int end = static_cast<int>(shape.rows) - 2;
  const auto follow = [&](int row, const Expansion<WarpLane>& terms) {
    if (row < 1) return;
    for (int which = 0; which < 2; ++which)
      ParkedHead::put(which, substitute(ParkedHead::get(which), terms));
    if (row % rows_between_truncations != 0 || row + 1 == end) return;
    ParkedHead::truncate();
  };
  COMPACTON_ROW_BY_ROW
  for (int i = 1; i < end; ++i) {
    if (i > 1 && i % rows_between_truncations == 1) sweep.keeps_spike(i);
    follow(i - 2, sweep.older());
    sweep.eliminate(i);
  }
  follow(end - 2, sweep.older());
  follow(end - 1, sweep.newer());
  reduced.post_head(stretch, link_of(ParkedHead::get(0), ParkedHead::get(1)));
  reduced.post_tail(stretch, sweep.tail());
}

}  // namespace compacton::kernels::cuda
