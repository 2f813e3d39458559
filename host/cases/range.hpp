// The values that { from, to, ... } stands for.
#pragma once

#include <map>
#include <string>

#include "compacton/case.hpp"

namespace compacton {

/// Adds them to the setting. `entries` are the range's own keys and values, in lower case.
void add_range(const std::map<std::string, std::string>& entries, const std::string& place,
               Setting& setting);

}  // namespace compacton
