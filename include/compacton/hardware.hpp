// What the engine can run on.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace compacton {

/// All three give the same bits.
enum class InstructionSet { portable, avx2, avx512 };

enum class BackendChoice { automatic, cpu, cuda };

/// How a ring is cut for the solve, which decides its last bits. A GPU needs `device`, and with it
/// the CPU gets a GPU's bits.
enum class RingPartition { cpu, device };

struct Hardware {
  BackendChoice backend = BackendChoice::automatic;
  int threads = 0;                             ///< 0 uses every core the process is allowed.
  std::optional<InstructionSet> instructions;  ///< The widest available, unless set.
  /// Unless set: a folder's own, or else `device` if a GPU is used.
  std::optional<RingPartition> partition = std::nullopt;
};

std::string_view name_of(InstructionSet instructions);
std::string_view name_of(RingPartition partition);

/// This processor's, narrowest first.
std::vector<InstructionSet> available_instruction_sets();

/// The cores that the affinity mask and any container quota leave to this process.
int allowed_cores();

std::string processor_name();

}  // namespace compacton
