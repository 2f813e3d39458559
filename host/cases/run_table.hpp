// A table with one run a row, and keys as its headers.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "host/cases/axis.hpp"

namespace compacton {

/// `labels` names the other columns to carry along. {"true"} carries all, and {"false"} none.
Axis parse_run_table(std::string_view bytes, const std::string& file,
                     const std::vector<std::string>& labels);

}  // namespace compacton
