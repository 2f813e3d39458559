#include "host/machine/control_group.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <limits>
#include <string>

namespace compacton {
namespace {

constexpr double no_limit = std::numeric_limits<double>::infinity();

double limit_in(const std::filesystem::path& file) {
  std::ifstream stream(file);
  double limit = 0;
  double period = 0;
  if (!(stream >> limit) || limit <= 0) return no_limit;
  return stream >> period ? limit / period : limit;
}

}  // namespace

double control_group_limit(std::string_view file, std::string_view old_file,
                           std::string_view old_divisor_file) {
  const std::filesystem::path root = "/sys/fs/cgroup";
  double least = limit_in(root / old_file);
  if (least < no_limit && !old_divisor_file.empty()) least /= limit_in(root / old_divisor_file);

  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    if (!line.starts_with("0::/")) continue;
    std::filesystem::path group = root;
    least = std::min(least, limit_in(group / file));
    for (const std::filesystem::path& name : std::filesystem::path(line.substr(4))) {
      group /= name;
      least = std::min(least, limit_in(group / file));
    }
  }
  return least;
}

}  // namespace compacton
