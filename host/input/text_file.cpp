#include "host/input/text_file.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>

#include "host/input/refuse.hpp"

namespace compacton {
namespace {

using namespace std::string_view_literals;

const char* encoding_of(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xff\xfe")) return "UTF-16LE";
  if (bytes.starts_with("\xfe\xff")) return "UTF-16BE";
  // Without a mark, UTF-16 shows by the zero half of each ASCII letter.
  std::array<std::size_t, 2> zeros{};
  const std::size_t sample = std::min<std::size_t>(bytes.size(), 400);
  for (std::size_t i = 0; i < sample; ++i) zeros[i % 2] += bytes[i] == '\0' ? 1 : 0;
  if (4 * zeros[1] > sample && 8 * zeros[0] < zeros[1]) return "UTF-16LE";
  if (4 * zeros[0] > sample && 8 * zeros[1] < zeros[0]) return "UTF-16BE";
  return "UTF-8";
}

/// Runs iconv, and puts `stand_in` for each unit of the input that is not a letter.
std::string convert(std::string_view bytes, const char* from, const char* to,
                    std::string_view stand_in) {
  iconv_t converter = iconv_open(to, from);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw MachineError(fmt::format("this system cannot convert {} text", from));
  }
  const std::size_t unit = from == "UTF-8"sv ? 1 : 2;
  std::string text;
  std::array<char, 4096> block{};
  char* source = const_cast<char*>(bytes.data());
  for (std::size_t left = bytes.size(); left > 0;) {
    char* target = block.data();
    std::size_t room = block.size();
    const bool stopped = iconv(converter, &source, &left, &target, &room) == std::size_t(-1);
    const bool invalid = stopped && errno != E2BIG;
    text.append(block.data(), target);
    if (invalid) {
      text += stand_in;
      source += std::min(unit, left);
      left -= std::min(unit, left);
    }
  }
  iconv_close(converter);
  return text;
}

std::string to_utf8(std::string_view bytes) {
  const char* encoding = encoding_of(bytes);
  if (encoding != "UTF-8"sv) return convert(bytes, encoding, "UTF-8", unreadable_letter);
  if (std::all_of(bytes.begin(), bytes.end(), [](unsigned char byte) { return byte < 0x80; })) {
    return std::string(bytes);
  }
  // The detour rejects sequences beyond Unicode, which iconv would copy from UTF-8 to UTF-8.
  return convert(convert(bytes, "UTF-8", "UTF-16LE", "\xfd\xff"), "UTF-16LE", "UTF-8", "");
}

}  // namespace

std::string read_bytes(const std::filesystem::path& file, std::uintmax_t limit) {
  std::error_code unknown;
  if (std::filesystem::is_directory(file, unknown))
    refuse(file.string(), "is a folder, not a file");
  std::ifstream stream(file, std::ios::binary);
  if (!stream) refuse(file.string(), "cannot be read: {}", std::strerror(errno));
  const std::uintmax_t size = std::filesystem::file_size(file, unknown);
  const auto check_size = [&](std::uintmax_t bytes) {
    if (bytes > limit) refuse(file.string(), "is larger than the limit of {} MiB", limit >> 20U);
  };
  if (!unknown) check_size(size);

  std::string bytes;
  std::array<char, 1U << 16U> block{};
  while (stream.read(block.data(), block.size()) || stream.gcount() > 0) {
    bytes.append(block.data(), stream.gcount());
    check_size(bytes.size());
  }
  if (stream.bad()) refuse(file.string(), "cannot be read: {}", std::strerror(errno));
  return bytes;
}

std::string decode_text(std::string_view bytes, std::string_view place) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xd0\xcf\x11\xe0")) {
    refuse(place, "is a workbook or an archive, not text. Save the sheet as CSV.");
  }
  std::string text = to_utf8(bytes);
  constexpr std::string_view mark = "\ufeff";
  while (text.starts_with(mark)) text.erase(0, mark.size());
  if (text.ends_with('\x1a')) text.pop_back();  // The end-of-file mark of old DOS programs.
  if (text.find('\0') != std::string::npos) {
    refuse(place, "is not text: it holds a zero byte. Save it as UTF-8.");
  }
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
  return text;
}

}  // namespace compacton
