// The checks of the batched solve, by Thrust. Pointers are to device memory, and nothing waits.
#pragma once

#include "kernels/cuda/resources.hpp"
#include "kernels/system_batch.hpp"

namespace compacton::kernels::cuda {

/// So many threads share the rows of each system.
constexpr std::int64_t check_lanes(std::int64_t size) {
  return size < 4096 ? 32 : 512;
}

/// Right-hand sides that the matrices are unlikely to have in their range by accident.
void fill_probes(const SystemBatch& batch, double* probes, const Stream& stream);

/// Adds 1 to the count of each system that `x` does not solve, or for which it reaches `limit`.
/// `scratch` has two numbers for each lane of each system.
void count_faults(const SystemBatch& batch, const double* x, double limit, double* scratch,
                  double* faults, const Stream& stream);

void clear(double* values, std::int64_t count, const Stream& stream);

}  // namespace compacton::kernels::cuda
