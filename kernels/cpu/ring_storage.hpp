// The memory of one ring on the CPU, and the choice of kernels for it.
#pragma once

#include <cstdlib>
#include <memory>

#include "compacton/hardware.hpp"
#include "kernels/cpu/kernel_set.hpp"

namespace compacton::kernels::cpu {

/// The widest set whose group has no more stretches than the ring.
const KernelSet& kernels_for(int stretches, InstructionSet instructions);

/// Of the storage for one run.
std::int64_t run_bytes(const RunCoefficients& run);

class RingStorage {
 public:
  RingStorage(std::int64_t points, int stretches, int columns, InstructionSet instructions);

  const KernelSet& kernels() const { return *kernels_; }
  const RingMemory& memory() const { return memory_; }
  void share_with(SharedRun* shared) { memory_.shared = shared; }
  void listen(StageListener listener) { memory_.listener = listener; }
  void write(int column, const double* ring);
  void read(int column, double* ring) const;

 private:
  template <class Visit>
  void for_stretches(Visit visit) const;

  const KernelSet* kernels_;
  int columns_;
  RingMemory memory_{};
  std::unique_ptr<void, decltype(&std::free)> buffer_{nullptr, std::free};
};

}  // namespace compacton::kernels::cpu
