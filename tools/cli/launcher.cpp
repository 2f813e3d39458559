#include "tools/cli/launcher.hpp"

#include <fmt/format.h>
#include <sched.h>
#include <unistd.h>

#include <cstdlib>

namespace compacton::cli {
namespace {

int count_in(const char* variable) {
  const char* text = std::getenv(variable);
  return text != nullptr ? static_cast<int>(std::strtol(text, nullptr, 10)) : 0;
}

int cores_of(pid_t process) {
  cpu_set_t mask;
  return sched_getaffinity(process, sizeof mask, &mask) == 0 ? CPU_COUNT(&mask) : 0;
}

}  // namespace

std::string idle_cores_warning() {
  const int used = count_in("OMPI_COMM_WORLD_LOCAL_SIZE") * cores_of(0);
  const int offered = cores_of(getppid());
  if (used == 0 || used >= offered) return {};
  return fmt::format(
      "warning: mpirun has bound the ranks of this node to {} of its {} cores. Add --bind-to none "
      "to use them all.",
      used, offered);
}

int lone_copies() {
  return was_launched() ? 1 : std::max(1, count_in("SLURM_STEP_NUM_TASKS"));
}

bool was_launched() {
  return count_in("PMI_SIZE") > 0 || count_in("OMPI_COMM_WORLD_SIZE") > 0 ||
         std::getenv("PMIX_RANK") != nullptr;
}

}  // namespace compacton::cli
