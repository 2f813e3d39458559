// The limits that containers and batch systems set through Linux control groups.
#pragma once

#include <string_view>

namespace compacton {

/// The least value of a version 2 file in this process's group and those above it, or else of the
/// version 1 files at the root. A second number divides the first. Infinite if there is no limit.
double control_group_limit(std::string_view file, std::string_view old_file,
                           std::string_view old_divisor_file = {});

}  // namespace compacton
