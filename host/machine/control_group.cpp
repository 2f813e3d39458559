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

double control_group_limit(const GroupLimit& limit, const std::filesystem::path& root) {
  double least = no_limit;
  const auto include = [&](const std::filesystem::path& group, bool is_old) {
    double own = limit_in(group / (is_old ? limit.old_file : limit.file));
    if (is_old && own < no_limit && !limit.old_divisor_file.empty())
      own /= limit_in(group / limit.old_divisor_file);
    least = std::min(least, own);
  };
  std::ifstream groups(root / "proc/self/cgroup");
  // A line reads "number:controllers:/path", and version 2 names no controllers.
  for (std::string line; std::getline(groups, line);) {
    const std::size_t first = line.find(':');
    const std::size_t second = line.find(":/");
    if (second == std::string::npos || second == first) continue;
    const std::string controllers = line.substr(first + 1, second - first - 1);
    const bool is_old = !controllers.empty();
    if (is_old && ("," + controllers + ",").find("," + std::string(limit.old_controller) + ",") ==
                      std::string::npos)
      continue;
    for (const std::string_view mount :
         {std::string_view(controllers), is_old ? limit.old_controller : ""}) {
      std::filesystem::path group = root / "sys/fs/cgroup" / mount;
      include(group, is_old);
      for (const std::filesystem::path& name : std::filesystem::path(line.substr(second + 2)))
        include(group /= name, is_old);
      if (!is_old || controllers == limit.old_controller) break;
    }
  }
  return least;
}

}  // namespace compacton
