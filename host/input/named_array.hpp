// Arrays of numbers, as binary files hold them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace compacton {

struct NamedArray {
  std::string name;
  std::size_t rows = 0, columns = 1;
  std::vector<double> cells;           ///< Row after row. Empty if the array was not read.
  std::vector<double> imaginary = {};  ///< Likewise, unless it is real.

  bool is_vector() const { return rows == 1 || columns == 1; }
};

enum class NumberKind { floating, signed_whole, unsigned_whole };

struct NumberFormat {
  NumberKind kind;
  std::size_t bytes;
  bool big_endian = false;
};

/// Numbers where a file or a library has put them.
struct RawArray {
  NumberFormat format;
  std::vector<std::size_t> shape;
  bool by_column;
  const char* real;
  const char* imaginary;  ///< Null if there is none.
  std::size_t stride;     ///< In bytes.
};

/// Throws InputError unless the array has two dimensions at most.
NamedArray decode_array(std::string name, const RawArray& raw, std::string_view place);

/// Throws InputError if the imaginary parts are more than rounding, such as an inverse FFT leaves.
void require_real(double largest_real, double largest_imaginary, std::string_view place);
void require_real(const NamedArray& array, std::string_view place);

inline constexpr std::string_view how_to_be_complex =
    "A field is complex only if a typed equation or an initial formula holds i, if only as "
    "\"0*i\".";

}  // namespace compacton
