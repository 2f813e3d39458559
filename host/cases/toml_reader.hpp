// Turns TOML into a flat list of settings, in the order written.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "compacton/case.hpp"

namespace compacton {

/// Ranges come back as lists. `text` is decoded.
std::vector<Setting> read_toml(std::string_view text, const std::string& file);

}  // namespace compacton
