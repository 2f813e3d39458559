// The memory of one ring on the CPU, and the choice of kernels for it.
#pragma once

#include <cstdlib>
#include <memory>

#include "compacton/hardware.hpp"
#include "kernels/cpu/kernel_set.hpp"

namespace compacton::kernels::cpu {

class RingStorage {
 public:
  RingStorage(std::int64_t points, int columns, InstructionSet instructions);

  const KernelSet& kernels() const { return *kernels_; }
  const RingMemory& memory() const { return memory_; }
  void write(int column, const double* ring);
  void read(int column, double* ring) const;

  static std::int64_t bytes(std::int64_t points, int columns);

 private:
  const KernelSet* kernels_;
  int columns_;
  RingMemory memory_{};
  std::unique_ptr<void, decltype(&std::free)> buffer_{nullptr, std::free};
};

}  // namespace compacton::kernels::cpu
