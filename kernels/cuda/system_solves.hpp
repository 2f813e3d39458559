// The batched solve of stored systems, by a block or by a thread for each.
#pragma once

#include "kernels/cuda/reduced_system.hpp"
#include "kernels/lasting_factors.hpp"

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

/// A thread's stretch of the system that its block solves. The block has a thread for each.
class OwnStretch {
 public:
  __device__ OwnStretch(std::int64_t size, std::int64_t system, double* scratch)
      : partition_(solve_partition(size)),
        stretch_(static_cast<int>(threadIdx.x)),
        first_row_(partition_.is_short(stretch_) ? 1 : 0),
        start_(system * size + partition_.point_on_row_zero(stretch_)),
        scratch_(scratch) {}

  __device__ StretchShape<WarpLane> shape() const { return shape_of(partition_, stretch_); }
  __device__ Factors<WarpLane> factors() const {
    return {factors_of(partition_, scratch_, stretch_), partition_.rows()};
  }
  /// They follow the scratch of a plain solve.
  __device__ Multipliers<WarpLane> multipliers() const {
    const std::ptrdiff_t size = partition_.rows() * warp_lanes;
    double* first = scratch_ + scratch_size(partition_) +
                    stretch_ / warp_lanes * Multipliers<WarpLane>::columns * size +
                    stretch_ % warp_lanes;
    return {{first}, {first + size}, {first + 2 * size}};
  }
  /// Where a row lies in the batch.
  __device__ std::int64_t place(std::ptrdiff_t i) const {
    return start_ + (i < first_row_ ? first_row_ : i);
  }

  /// All that follows the forward sweep.
  __device__ void finish(const Link<WarpLane>& tail, double* solutions) const {
    ThreadGroup group(1, nullptr, nullptr);
    ReducedSystem reduced(scratch_ + factor_size(partition_), partition_.stretches, group);
    reduced.post_tail(stretch_, tail);
    reduced.post_head(stretch_, head_link(shape(), factors()));
    reduced.solve(group);
    back_substitute(shape(), factors(), reduced.ends(stretch_), [&](std::ptrdiff_t i, WarpLane x) {
      if (i >= first_row_ && i < partition_.rows()) solutions[start_ + i] = x.value;
    });
  }

 private:
  Partition partition_;
  int stretch_;
  std::int64_t first_row_, start_;
  double* scratch_;
};

__device__ inline void solve_with_block(const SystemBatch& batch, std::int64_t system,
                                        double* all_scratch, double* solutions) {
  const OwnStretch own(batch.size, system,
                       all_scratch + system * scratch_size(solve_partition(batch.size)));
  const auto row_at = [&](std::ptrdiff_t i) {
    return stored_row(batch.bands, batch.rhs, own.place(i));
  };
  own.finish(factorise(own.shape(), row_at, own.factors()), solutions);
}

__device__ inline void factorise_with_block(const SystemBatch& batch, std::int64_t system,
                                            double* all_factors) {
  const OwnStretch own(batch.size, system, all_factors + system * lasting_size(batch.size));
  const auto row_at = [&](std::ptrdiff_t i) {
    return stored_row(batch.bands, batch.bands[0], own.place(i));
  };
  factorise_to_last(own.shape(), row_at, own.multipliers(), own.factors());
}

/// The solution replaces the right-hand side.
__device__ inline void solve_factored_with_block(std::int64_t size, std::int64_t system,
                                                 double* all_factors, double* values) {
  const OwnStretch own(size, system, all_factors + system * lasting_size(size));
  const auto rhs_at = [&](std::ptrdiff_t i) { return WarpLane(values[own.place(i)]); };
  own.finish(substitute_forward(own.shape(), rhs_at, own.multipliers(), own.factors()), values);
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
