// The limits that containers and batch systems set through Linux control groups.
#pragma once

#include <filesystem>
#include <string_view>

namespace compacton {

struct GroupLimit {
  std::string_view file;  ///< In version 2. A second number in it divides the first.
  std::string_view old_controller, old_file, old_divisor_file = {};
};

inline constexpr GroupLimit memory_limit{"memory.max", "memory", "memory.limit_in_bytes"};
inline constexpr GroupLimit core_limit{"cpu.max", "cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us"};

/// The least value in this process's group and those above it. Infinite if there is no limit.
double control_group_limit(const GroupLimit& limit, const std::filesystem::path& root = "/");

}  // namespace compacton
