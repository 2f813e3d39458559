// Chooses among the builds of one set of functions.
#pragma once

#include "compacton/hardware.hpp"

namespace compacton::kernels {

/// Only x86-64 has the wide builds. Elsewhere they are declared, and never read.
template <const auto& Portable, const auto& Avx2, const auto& Avx512>
const auto& built_for([[maybe_unused]] InstructionSet instructions) {
#if defined(__x86_64__)
  if (instructions == InstructionSet::avx512) return Avx512;
  if (instructions == InstructionSet::avx2) return Avx2;
#endif
  return Portable;
}

}  // namespace compacton::kernels
