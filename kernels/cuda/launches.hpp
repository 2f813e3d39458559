// The kernels as ordinary functions, and the data that they take. Pointers are to device memory.
#pragma once

#include <cstdint>

#include "kernels/coefficients.hpp"
#include "kernels/cuda/resources.hpp"
#include "kernels/partition.hpp"
#include "kernels/separators.hpp"
#include "kernels/system_batch.hpp"
#include "kernels/time_step.hpp"

namespace compacton::kernels::cuda {

inline constexpr int block_threads = 256;
inline constexpr std::size_t board_bytes = sizeof(double) * 2 * link_size * block_threads;

/// A function of the size alone, so that a run gives the same bits in any batch.
COMPACTON_INLINE Partition block_partition(std::int64_t points) {
  return {points, stretch_count(points, block_threads), block_threads};
}

/// One run's place on the device. It travels there and back with every launch.
struct Slot {
  const RunCoefficients* run;
  KeptPlan* plan;
  double* columns;
  double* factors;
  Progress progress;
  Stop stop;
  std::int64_t iteration_limit;  ///< The launch ends with the step that reaches it.
  Arrival arrival;
};

/// One block for each of the `count` slots in `live`. Those of another form return at once.
void launch_steps(FluxForm form, const int* live, int count, Slot* slots, const Stream& stream);

/// `count` systems of `size` rows, in which row i of system s is at `i * count + s`.
struct Interleaved {
  std::int64_t size, count;
  std::array<double*, 6> columns;  ///< The bands, then the right-hand side.
};

void launch_block_solve(const SystemBatch& batch, double* factors, double* solutions,
                        const Stream& stream);
void launch_interleave(const SystemBatch& batch, const Interleaved& target, const Stream& stream);
void launch_thread_solve(const Interleaved& systems, double* factors, const Stream& stream);
void launch_deinterleave(const Interleaved& systems, double* solutions, const Stream& stream);

/// Writes three open systems for each cyclic one; see cyclic_correction.hpp.
void launch_open_rings(const SystemBatch& batch, const Interleaved& open, const Stream& stream);
void launch_close_rings(const SystemBatch& batch, const Interleaved& open, double* solutions,
                        const Stream& stream);

}  // namespace compacton::kernels::cuda
