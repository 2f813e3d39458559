#include "host/input/named_array.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include "host/input/refuse.hpp"

namespace compacton {
namespace {

static_assert(std::endian::native == std::endian::little);

double number_in(const char* source, NumberFormat format) {
  std::array<char, 8> bytes{};
  std::memcpy(bytes.data(), source, format.bytes);
  if (format.big_endian) std::reverse(bytes.begin(), bytes.begin() + format.bytes);
  const auto bits = std::bit_cast<std::uint64_t>(bytes);
  if (format.kind == NumberKind::unsigned_whole) return static_cast<double>(bits);
  const std::size_t unused = 64 - 8 * format.bytes;
  if (format.kind == NumberKind::signed_whole)
    return static_cast<double>(static_cast<std::int64_t>(bits << unused) >> unused);
  return format.bytes == 8 ? std::bit_cast<double>(bits)
                           : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
}

}  // namespace

void require_real(double largest_real, double largest_imaginary, std::string_view place) {
  if (largest_imaginary <= 1e-12 * largest_real) return;
  refuse(place, "holds complex numbers, with imaginary parts up to {:.3g}. Save the real part. {}",
         largest_imaginary, how_to_be_complex);
}

void require_real(const NamedArray& array, std::string_view place) {
  const auto largest = [](const std::vector<double>& values) {
    double size = 0;
    for (const double value : values) size = std::max(size, std::abs(value));
    return size;
  };
  require_real(largest(array.cells), largest(array.imaginary), place);
}

NamedArray decode_array(std::string name, const RawArray& raw, std::string_view place) {
  std::vector<std::size_t> shape = raw.shape;
  std::erase(shape, 1);
  if (shape.size() > 2)
    refuse(place, "holds an array of {} dimensions. Save x and u alone.", shape.size());
  shape.resize(2, 1);
  NamedArray array{std::move(name), shape[0], shape[1], std::vector<double>(shape[0] * shape[1])};
  for (std::size_t i = 0; i < array.cells.size(); ++i) {
    const std::size_t offset =
        raw.stride * (raw.by_column ? i % array.columns * array.rows + i / array.columns : i);
    array.cells[i] = number_in(raw.real + offset, raw.format);
    if (raw.imaginary != nullptr)
      array.imaginary.push_back(number_in(raw.imaginary + offset, raw.format));
  }
  return array;
}

}  // namespace compacton
