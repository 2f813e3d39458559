#include "host/machine/processor.hpp"

#include <fmt/format.h>
#include <sched.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <thread>

#include "compacton/error.hpp"
#include "host/input/words.hpp"
#include "host/machine/control_group.hpp"
#include "kernels/cpu/cpu_backend.hpp"

namespace compacton {

std::string_view name_of(InstructionSet instructions) {
  constexpr std::array<std::string_view, 3> names{"portable", "avx2", "avx512"};
  return names.at(static_cast<std::size_t>(instructions));
}

std::string_view name_of(RingPartition partition) {
  return partition == RingPartition::cpu ? "cpu" : "device";
}

std::vector<InstructionSet> available_instruction_sets() {
  std::vector<InstructionSet> sets{InstructionSet::portable, InstructionSet::avx2,
                                   InstructionSet::avx512};
  std::erase_if(sets, [](InstructionSet set) { return !kernels::cpu::supports(set); });
  return sets;
}

InstructionSet choose_instructions(std::optional<InstructionSet> asked) {
  if (!asked) return available_instruction_sets().back();
  if (!kernels::cpu::supports(*asked)) {
    throw MachineError(fmt::format("this processor has no {}", name_of(*asked)));
  }
  return *asked;
}

std::vector<int> cores_in_mask() {
  cpu_set_t mask;
  std::vector<int> cores;
  if (sched_getaffinity(0, sizeof mask, &mask) != 0) return cores;
  for (int core = 0; core < CPU_SETSIZE; ++core) {
    if (CPU_ISSET(core, &mask)) cores.push_back(core);
  }
  return cores;
}

void bind_to_cores(const std::vector<int>& cores) {
  cpu_set_t mask;
  CPU_ZERO(&mask);
  for (const int core : cores) CPU_SET(core, &mask);
  sched_setaffinity(0, sizeof mask, &mask);
}

int allowed_cores() {
  const std::size_t in_mask = cores_in_mask().size();
  const auto cores =
      static_cast<double>(in_mask > 0 ? in_mask : std::thread::hardware_concurrency());
  const double quota = control_group_limit(core_limit);
  return std::max(1, static_cast<int>(std::min(cores, std::ceil(quota))));
}

std::string processor_name() {
  std::ifstream description("/proc/cpuinfo");
  for (std::string line; std::getline(description, line);) {
    if (line.starts_with("model name"))
      return std::string(trimmed(line.substr(line.find(':') + 1)));
  }
  return "unknown processor";
}

}  // namespace compacton
