// The CPU kernels as ordinary functions, one set per instruction set.
#pragma once

#include <cstdint>

#include "kernels/coefficients.hpp"
#include "kernels/partition.hpp"
#include "kernels/time_step.hpp"

namespace compacton::kernels::cpu {

/// Doubles of scratch per stretch for the separator system; see SeparatorBoard.
inline constexpr int board_size_per_stretch = 72;

/// Past this many stretches a ring outgrows the cache. Its factors are then kept for one tile
/// only, and computing them twice is faster than fetching them from memory.
inline constexpr int cached_stretches = 8;

/// Memory that the caller owns.
struct RingMemory {
  Partition partition;
  double* columns;
  double* factors;
  double* board;
};

struct KernelSet {
  int lane_width;
  Arrival (*advance)(const RingMemory&, const RunCoefficients&, Stop stop, Progress&);
  /// Solves the system in the columns, and leaves the solution in place of the right-hand side.
  void (*solve)(const RingMemory&);
};

extern const KernelSet portable_kernels;
extern const KernelSet avx2_kernels;
extern const KernelSet avx512_kernels;

}  // namespace compacton::kernels::cpu
