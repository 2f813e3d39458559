#include "host/machine/memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "host/machine/control_group.hpp"

namespace compacton {
namespace {

double address_space_limit() {
  rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &limit);
  return static_cast<double>(limit.rlim_cur);
}

}  // namespace

double usable_memory() {
  return std::min({static_cast<double>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE)),
                   control_group_limit(memory_limit), address_space_limit()});
}

double free_address_space() {
  double pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  return address_space_limit() - pages * static_cast<double>(sysconf(_SC_PAGESIZE));
}

}  // namespace compacton
