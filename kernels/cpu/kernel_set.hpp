// The CPU kernels as ordinary functions, one set per instruction set.
#pragma once

#include <cstdint>

#include "kernels/coefficients.hpp"
#include "kernels/partition.hpp"
#include "kernels/time_step.hpp"

namespace compacton::kernels::cpu {

/// The reduced system has so many numbers for each stretch; see ReducedSystem.
inline constexpr int reduced_arrays = 34;

/// A ring that outgrows the cache keeps its factors for one group only. Computing them twice is
/// faster than fetching them from memory.
COMPACTON_INLINE bool keeps_factors(const Partition& partition) {
  return partition.points <= largest_cached_ring;
}

/// A forward sweep idles while it waits for its divisions, so AVX2 eliminates two tiles in step,
/// which is over a tenth faster. They make a group, which is what threads share out.
COMPACTON_INLINE constexpr int tiles_in_step(int lane_width) {
  return lane_width == 4 ? 2 : 1;
}

COMPACTON_INLINE constexpr int stretches_in_group(int lane_width) {
  return tiles_in_step(lane_width) * lane_width;
}

COMPACTON_INLINE int groups_of(const Partition& partition) {
  return partition.stretches / stretches_in_group(partition.tile_width);
}

/// Work on a range of groups. `scratch` is the calling thread's room for one group's factors.
struct TilePass {
  Norms (*work)(const void* context, int first_group, int end_group, double* scratch);
  const void* context;
};

class SharedRun;
Norms run_pass(SharedRun& shared, const TilePass& pass, double* scratch);

/// Hears of each stage once it is solved, before its value is blended.
struct StageListener {
  void (*hear)(void* context, const Stage& stage) = nullptr;
  void* context = nullptr;
};

/// Memory that the caller owns.
struct RingMemory {
  Partition partition;
  double* columns;
  double* factors;
  double* reduced;
  SharedRun* shared = nullptr;
  StageListener listener = {};
};

/// The worst of `range(first_group, end_group, scratch)` over all groups, with any threads that
/// share the run.
template <class Range>
Norms run_pass(const RingMemory& memory, const Range& range) {
  const auto work = [](const void* context, int first_group, int end_group, double* scratch) {
    return (*static_cast<const Range*>(context))(first_group, end_group, scratch);
  };
  if (memory.shared == nullptr) return work(&range, 0, groups_of(memory.partition), memory.factors);
  return run_pass(*memory.shared, {work, &range}, memory.factors);
}

/// After a Jacobian's five bands come its state, the other end of a chord, and the policy's
/// columns.
inline constexpr int jacobian_state = 5, jacobian_partner = 6;
int jacobian_columns(const RunCoefficients& run);
/// A system's six, and five for its factors.
inline constexpr int lasting_columns = 11;

struct KernelSet {
  int lane_width;
  Arrival (*advance)(const RingMemory&, const RunCoefficients&, Stop stop, Progress&);
  /// Solves the system in the columns, and leaves the solution in place of the right-hand side.
  void (*solve)(const RingMemory&);
  /// For a count that is a multiple of the lane's width, and at least four lanes.
  void (*lower_powers)(Power, const double* v, double* target, std::ptrdiff_t count);
  void (*jacobian)(const RingMemory&, const RunCoefficients&, const Operator&, double t);
  void (*factorise)(const RingMemory&);
  void (*solve_factored)(const RingMemory&);
};

extern const KernelSet portable_kernels;
extern const KernelSet avx2_kernels;
extern const KernelSet avx512_kernels;

}  // namespace compacton::kernels::cpu
