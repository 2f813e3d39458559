// The kernels as ordinary functions, and the data that they take. Pointers are to device memory.
#pragma once

#include <cstdint>

#include "kernels/coefficients.hpp"
#include "kernels/cuda/resources.hpp"
#include "kernels/elimination.hpp"
#include "kernels/partition.hpp"
#include "kernels/separators.hpp"
#include "kernels/system_batch.hpp"
#include "kernels/time_step.hpp"

namespace compacton::kernels::blocks {
struct PlacedRun;
}

namespace compacton::kernels::cuda {

/// A GPU's tile is a warp.
inline constexpr int warp_lanes = 32;

inline constexpr int block_threads = 256;

/// Numbers of scratch for each stretch: its head, two links, and room for the norms of blocks.
inline constexpr int reduced_numbers = 3 * link_size + 1;

/// What a block keeps in shared memory, beside two links for each thread.
struct BlockShared {
  RunCoefficients run;
  KeptPlan plan;
  std::array<Norms, 16> partial_norms;
};
static_assert(sizeof(BlockShared) == 3696, "tools/gpu-resources has this size");

inline std::size_t shared_bytes(int threads) {
  return sizeof(BlockShared) + sizeof(double) * 2 * link_size * threads;
}

/// The same for the one warp of a system's run.
struct SystemShared {
  KeptPlan plan;
  std::array<double, warp_lanes> norms;
};
static_assert(sizeof(SystemShared) == 1080, "tools/gpu-resources has this size");

/// Doubles of scratch for one ring: its factors, then its reduced system.
COMPACTON_INLINE std::ptrdiff_t factor_size(const Partition& partition) {
  return factor_lanes(partition.rows()) * warp_lanes * partition.tiles();
}
COMPACTON_INLINE std::ptrdiff_t scratch_size(const Partition& partition) {
  return factor_size(partition) + std::ptrdiff_t{reduced_numbers} * partition.stretches;
}

/// Counts the blocks that have come to a barrier, and their votes. Barriers use the two by turns.
using GridBarrier = std::array<unsigned long long, 2>;

/// One run's place on the device. It travels there and back with every launch.
struct Slot {
  const RunCoefficients* run;
  double* columns;
  int column_count;
  double* scratch;
  Progress progress;
  Stop stop;
  std::int64_t iteration_limit;  ///< The launch ends with the step that reaches it.
  Arrival arrival;
  GridBarrier barrier;       ///< Zero at a launch.
  std::int64_t first_point;  ///< Among those of all the launch's runs, in ring order.
  bool is_new;               ///< Its levels come from the host.
  const blocks::PlacedRun*
      system;  ///< If there is one, it stands in for the columns and the scratch.
};

/// The threads of one run. A thread takes several stretches if there are more of those.
struct LaunchShape {
  bool one_flux;  ///< Selects the kernel.
  int threads;    ///< A block.
  int blocks;     ///< More than one must all be resident at once.
};

/// Steps each of the `count` slots in `live`.
void launch_steps(LaunchShape shape, const int* live, int count, Slot* slots, const Stream& stream);

/// How many full blocks of that kernel one multiprocessor holds.
int resident_blocks(bool one_flux);

/// The levels of all live runs in ring order: first all of age 0, then all of age 1, and so on.
struct LevelBuffer {
  double* values;
  std::int64_t points;
  int most_stretches;  ///< Of any ring.
};

enum class Move : int { scatter_new, gather_all };

void launch_moves(Move move, const int* live, int count, const Slot* slots,
                  const LevelBuffer& buffer, const Stream& stream);

/// Steps each of those slots with one warp, and moves its levels too.
void launch_system_steps(const int* live, int count, Slot* slots, const LevelBuffer& buffer,
                         const Stream& stream);

/// `count` systems of `size` rows, in which row i of system s is at `i * count + s`.
struct Interleaved {
  std::int64_t size, count;
  std::array<double*, 6> columns;  ///< The bands, then the right-hand side.
};

COMPACTON_INLINE Partition solve_partition(std::int64_t size) {
  return {size, stretch_count(size, block_threads), warp_lanes};
}

void launch_block_solve(const SystemBatch& batch, double* scratch, double* solutions,
                        const Stream& stream);
/// Doubles for the lasting factors of one system: the scratch of a solve, and three multipliers a
/// row.
COMPACTON_INLINE std::ptrdiff_t lasting_size(std::int64_t size) {
  const Partition partition = solve_partition(size);
  return scratch_size(partition) + 3 * partition.rows() * warp_lanes * partition.tiles();
}
void launch_factorise(const SystemBatch& batch, double* factors, const Stream& stream);
void launch_factored_solve(std::int64_t size, std::int64_t count, double* factors, double* values,
                           const Stream& stream);

void launch_interleave(const SystemBatch& batch, const Interleaved& target, const Stream& stream);
void launch_thread_solve(const Interleaved& systems, double* factors, const Stream& stream);
void launch_deinterleave(const Interleaved& systems, double* solutions, const Stream& stream);

/// Writes three open systems for each cyclic one; see cyclic_correction.hpp.
void launch_open_rings(const SystemBatch& batch, const Interleaved& open, const Stream& stream);
void launch_close_rings(const SystemBatch& batch, const Interleaved& open, double* solutions,
                        const Stream& stream);

}  // namespace compacton::kernels::cuda
