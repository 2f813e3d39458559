// MATLAB's .mat files, of every version, through matio.
#pragma once

#include "host/input/named_array.hpp"

namespace compacton {

bool is_mat_file(std::string_view bytes, const std::string& file);

/// The variables that are arrays of numbers, or only x, u and t if it has the first two.
std::vector<NamedArray> read_mat_file(const std::string& file);

}  // namespace compacton
