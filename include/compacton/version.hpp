#pragma once

#include <string_view>

namespace compacton {

std::string_view version();

/// The commit that was built, or "unknown".
std::string_view commit();

}  // namespace compacton
