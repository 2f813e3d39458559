// Two-dimensional arrays of doubles in NumPy's .npy format.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace compacton {

struct NpyArray {
  std::size_t columns = 0;
  std::vector<double> cells;  ///< Row after row.
};

bool is_npy(std::string_view bytes);
NpyArray parse_npy(std::string_view bytes, std::string_view place);
std::string npy_header(std::size_t rows, std::size_t columns);

}  // namespace compacton
