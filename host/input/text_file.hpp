// The one place where files are read and decoded.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace compacton {

/// Stands for each byte that was not UTF-8. It is harmless in a comment or a title.
inline constexpr std::string_view unreadable_letter = "\ufffd";

/// Throws InputError if the file cannot be read or is larger than `limit`.
std::string read_bytes(const std::filesystem::path& file, std::uintmax_t limit);

/// UTF-8, UTF-16 or UTF-32 with any line ends, as UTF-8 with "\n" and no byte-order mark.
std::string decode_text(std::string_view bytes, std::string_view place);

}  // namespace compacton
