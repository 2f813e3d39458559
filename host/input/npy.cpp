#include "host/input/npy.hpp"

#include <zip.h>
#include <cstring>
#include <memory>
#include <sstream>
#include "host/input/late_library.hpp"
#include "host/input/limits.hpp"
#include "host/input/pattern.hpp"
#include "host/input/refuse.hpp"

namespace compacton {
namespace {

constexpr std::string_view npy_magic("\x93NUMPY\x01\x00", 8);
constexpr std::size_t npy_preamble = npy_magic.size() + 2;

/// Nothing if the array is not one of numbers.
std::optional<NamedArray> npy_numbers(std::string_view bytes, std::string name,
                                      std::string_view place) {
  const std::size_t size_bytes = bytes.size() > 6 && bytes[6] > 1 ? 4 : 2;  // By its version.
  const std::size_t header_start = npy_magic.size() + size_bytes;
  std::uint32_t header_size = 0;
  if (bytes.size() >= header_start) std::memcpy(&header_size, &bytes[npy_magic.size()], size_bytes);
  if (bytes.size() < header_start + header_size)
    refuse(place, "is damaged: its header is cut short");
  const std::string_view header = bytes.substr(header_start, std::min(header_size, 1000U));
  static const Pattern type_form(R"('descr': *'[<>|=]?(f[48]|c8|c16|[iu][1248]|b1)')");
  static const Pattern shape_form(R"('shape': *\((( *[0-9]{1,10}L?,?)*)\))");
  const std::optional<Pattern::Groups> type = type_form.find(header);
  const std::optional<Pattern::Groups> shape = shape_form.find(header);
  if (!type || !shape) return std::nullopt;

  const char letter = (*type)[1][0];
  const std::size_t stride = std::stoul((*type)[1].substr(1));
  const NumberKind kind = letter == 'i'                    ? NumberKind::signed_whole
                          : letter == 'f' || letter == 'c' ? NumberKind::floating
                                                           : NumberKind::unsigned_whole;
  const std::string_view data = bytes.substr(header_start + header_size);
  RawArray raw{
      {kind, letter == 'c' ? stride / 2 : stride, (*type)[0].find('>') != std::string::npos},
      {},
      header.find("True") != std::string_view::npos,
      bytes.data() + header_start + header_size,
      nullptr,
      stride};
  auto needed = static_cast<double>(stride);
  std::istringstream sizes((*shape)[1]);
  for (std::size_t size = 0; sizes >> size; sizes.ignore(2, ',')) {
    needed *= static_cast<double>(raw.shape.emplace_back(size));
  }
  if (needed != static_cast<double>(data.size()))
    refuse(place, "is damaged: its size does not fit its shape ({})", (*shape)[1]);
  if (letter == 'c' && !data.empty()) raw.imaginary = raw.real + stride / 2;
  return decode_array(std::move(name), raw, place);
}

struct Zip {
  decltype(&zip_discard) discard = COMPACTON_LATE(ZIP, zip_discard);
  decltype(&zip_fclose) fclose = COMPACTON_LATE(ZIP, zip_fclose);
  decltype(&zip_fopen_index) fopen_index = COMPACTON_LATE(ZIP, zip_fopen_index);
  decltype(&zip_fread) fread = COMPACTON_LATE(ZIP, zip_fread);
  decltype(&zip_open_from_source) open_from_source = COMPACTON_LATE(ZIP, zip_open_from_source);
  decltype(&zip_source_buffer_create) source_buffer_create =
      COMPACTON_LATE(ZIP, zip_source_buffer_create);
  decltype(&zip_source_free) source_free = COMPACTON_LATE(ZIP, zip_source_free);
  decltype(&zip_stat_index) stat_index = COMPACTON_LATE(ZIP, zip_stat_index);
};

}  // namespace

bool is_npy(std::string_view bytes) {
  return bytes.starts_with(npy_magic.substr(0, 6));
}

NamedArray parse_npy(std::string_view bytes, std::string_view place) {
  std::optional<NamedArray> array = npy_numbers(bytes, "", place);
  if (!array) refuse(place, "must hold a plain array of numbers, such as float64 or float32");
  return *std::move(array);
}

std::vector<NamedArray> parse_npz(std::string_view bytes, const std::string& file) {
  if (!bytes.starts_with("PK\x03\x04")) return {};
  static const Zip zip;
  zip_source_t* source = zip.source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  const std::unique_ptr<zip_t, decltype(&zip_discard)> archive(
      zip.open_from_source(source, ZIP_RDONLY, nullptr), zip.discard);
  if (!archive) {
    zip.source_free(source);
    refuse(file, "is a damaged archive");
  }
  std::vector<NamedArray> arrays;
  std::uintmax_t room = limits::table_bytes;
  zip_stat_t entry{};
  for (zip_uint64_t index = 0; zip.stat_index(archive.get(), index, 0, &entry) == 0; ++index) {
    const std::string name = entry.name;
    if (!name.ends_with(".npy")) continue;
    if (entry.size > room)
      refuse(file, "unpacks to more than the limit of {} MiB", limits::table_bytes >> 20U);
    room -= entry.size;
    const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> member(
        zip.fopen_index(archive.get(), index, 0), zip.fclose);
    std::string unpacked(entry.size, '\0');
    char past_end = 0;  // Reading on to the end makes the library check the checksum.
    if (!member ||
        zip.fread(member.get(), unpacked.data(), entry.size) !=
            static_cast<zip_int64_t>(entry.size) ||
        zip.fread(member.get(), &past_end, 1) != 0) {
      refuse(file, "is a damaged archive");
    }
    std::optional<NamedArray> array =
        npy_numbers(unpacked, name.substr(0, name.size() - 4), file + ": " + name);
    if (array) arrays.push_back(*std::move(array));
  }
  return arrays;
}

std::string npy_header(std::size_t rows, std::size_t columns) {
  constexpr char header_size = 128 - npy_preamble;
  const std::string description =
      fmt::format("{{'descr': '<f8', 'fortran_order': False, 'shape': ({}, {}), }}", rows, columns);
  return std::string(npy_magic) + header_size + '\0' +
         fmt::format("{:{}}\n", description, header_size - 1);
}

}  // namespace compacton
