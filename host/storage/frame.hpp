// The checksummed envelope of journal records and checkpoints: a JSON head and a raw body.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace compacton {

/// Of result folders: the manifest, the tables, the plan and the frames.
inline constexpr std::uint32_t folder_format = 4;
/// The numerics of every run in format 1, which did not store it run by run.
inline constexpr const char* first_numerics = "1";

inline constexpr std::string_view frame_magic =
    "\x89"
    "CPN";
inline constexpr std::size_t frame_header_size = 32;

struct Frame {
  std::string_view head, body;
};

/// The header and the head. The pieces of the body follow it, in the order given.
std::string frame_opening(std::string_view head, const std::vector<std::string_view>& body);

/// The whole size that a header announces, if it is one.
std::optional<std::uint64_t> frame_size(std::string_view header);

/// Nothing if the bytes are torn or damaged. Throws InputError for a later format.
std::optional<Frame> decode_frame(std::string_view bytes);

/// Throws InputError unless this program reads that format.
void require_folder_format(std::uint64_t format, std::string_view place);

}  // namespace compacton
