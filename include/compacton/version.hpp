#pragma once

#include <string_view>

namespace compacton {

std::string_view version();

/// The commit that was built, or "unknown".
std::string_view commit();
/// Raised by any change that alters the bits of a result.
int numerics_version();

}  // namespace compacton
