#include "host/input/npy.hpp"

#include <bit>
#include <cstring>

#include "host/input/pattern.hpp"
#include "host/input/refuse.hpp"

namespace compacton {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr std::string_view npy_magic("\x93NUMPY\x01\x00", 8);
constexpr std::size_t npy_preamble = npy_magic.size() + 2;

}  // namespace

bool is_npy(std::string_view bytes) {
  return bytes.starts_with(npy_magic.substr(0, 6));
}

NpyArray parse_npy(std::string_view bytes, std::string_view place) {
  std::uint16_t header_size = 0;
  if (bytes.size() >= npy_preamble) std::memcpy(&header_size, &bytes[npy_magic.size()], 2);
  static const Pattern form(
      R"(\{'descr': '<f8', 'fortran_order': (True|False), 'shape': \(([0-9]{1,10}), ([23])\))");
  const std::string header(bytes.substr(std::min(bytes.size(), npy_preamble), 100));
  const std::optional<Pattern::Groups> found = form.find(header);
  if (!bytes.starts_with(npy_magic) || !found) {
    refuse(place, "must hold a float64 array with the columns x, u or t, x, u");
  }
  const Pattern::Groups& parts = *found;
  const std::size_t rows = std::stoull(parts[2]);
  NpyArray array{std::stoull(parts[3]), {}};
  const std::size_t start = npy_preamble + header_size;
  if (bytes.size() != start + rows * array.columns * sizeof(double)) {
    refuse(place, "is damaged: its size does not fit its {} rows", rows);
  }
  const bool by_column = parts[1] == "True";
  array.cells.resize(rows * array.columns);
  for (std::size_t i = 0; i < array.cells.size(); ++i) {
    const std::size_t stored = by_column ? i % array.columns * rows + i / array.columns : i;
    std::memcpy(&array.cells[i], &bytes[start + stored * sizeof(double)], sizeof(double));
  }
  return array;
}

std::string npy_header(std::size_t rows, std::size_t columns) {
  constexpr char header_size = 128 - npy_preamble;
  const std::string description =
      fmt::format("{{'descr': '<f8', 'fortran_order': False, 'shape': ({}, {}), }}", rows, columns);
  return std::string(npy_magic) + header_size + '\0' +
         fmt::format("{:{}}\n", description, header_size - 1);
}

}  // namespace compacton
