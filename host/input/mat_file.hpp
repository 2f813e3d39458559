// MATLAB's .mat files, of every version, through matio.
#pragma once

#include "host/input/named_array.hpp"
#include "host/input/profile_names.hpp"

namespace compacton {

bool is_mat_file(std::string_view bytes, const std::string& file);

/// The variables that are arrays of numbers. If the `known` ones suffice, any others come
/// last, and are not read.
std::vector<NamedArray> read_mat_file(const std::string& file, const ProfileNames& known);

}  // namespace compacton
