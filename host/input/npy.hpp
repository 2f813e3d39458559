// NumPy's .npy files, and the .npz archives of them.
#pragma once

#include "host/input/named_array.hpp"

namespace compacton {

bool is_npy(std::string_view bytes);
NamedArray parse_npy(std::string_view bytes, std::string_view place);

/// The .npy files of numbers in a zip archive. Empty for any other bytes.
std::vector<NamedArray> parse_npz(std::string_view bytes, const std::string& file);

/// For doubles, row after row.
std::string npy_header(std::size_t rows, std::size_t columns);

}  // namespace compacton
