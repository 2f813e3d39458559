#pragma once

#include <vector>

#include "compacton/hardware.hpp"

namespace compacton {

/// The cores of the calling thread's affinity mask.
std::vector<int> cores_in_mask();
/// Threads that the caller starts later inherit this.
void bind_to_cores(const std::vector<int>& cores);

/// The widest, unless one is asked for. Throws MachineError if this processor lacks that one.
InstructionSet choose_instructions(std::optional<InstructionSet> asked);

}  // namespace compacton
