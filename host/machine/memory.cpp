#include "host/machine/memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>

#include "host/machine/control_group.hpp"

namespace compacton {

double usable_memory() {
  rlimit address_space{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &address_space);
  return std::min({static_cast<double>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE)),
                   control_group_limit(memory_limit), static_cast<double>(address_space.rlim_cur)});
}

}  // namespace compacton
