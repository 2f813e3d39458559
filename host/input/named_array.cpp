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
  refuse(place, "holds complex numbers, with imaginary parts up to {:.3g}. Save the real part.",
         largest_imaginary);
}

NamedArray decode_array(std::string name, const RawArray& raw, std::string_view place) {
  std::vector<std::size_t> shape = raw.shape;
  std::erase(shape, 1);
  if (shape.size() > 2)
    refuse(place, "holds an array of {} dimensions. Save x and u alone.", shape.size());
  shape.resize(2, 1);
  NamedArray array{std::move(name), shape[0], shape[1], std::vector<double>(shape[0] * shape[1])};
  double largest_real = 0;
  double largest_imaginary = 0;
  for (std::size_t i = 0; i < array.cells.size(); ++i) {
    const std::size_t offset =
        raw.stride * (raw.by_column ? i % array.columns * array.rows + i / array.columns : i);
    array.cells[i] = number_in(raw.real + offset, raw.format);
    largest_real = std::max(largest_real, std::abs(array.cells[i]));
    if (raw.imaginary == nullptr) continue;
    const double imaginary = std::abs(number_in(raw.imaginary + offset, raw.format));
    largest_imaginary = std::max(largest_imaginary, std::isnan(imaginary) ? HUGE_VAL : imaginary);
  }
  require_real(largest_real, largest_imaginary, place);
  return array;
}

}  // namespace compacton
