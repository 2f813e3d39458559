#include "host/storage/frame.hpp"

#include <xxhash.h>

#include <array>
#include <cstring>
#include <memory>

#include "host/input/refuse.hpp"

namespace compacton {
namespace {

struct FrameHeader {
  std::array<char, 4> magic;
  std::uint32_t format;
  std::uint64_t head_size, body_size, checksum;
};
static_assert(sizeof(FrameHeader) == frame_header_size);

std::uint64_t checksum_of(FrameHeader header, std::string_view head,
                          const std::vector<std::string_view>& body) {
  const std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)> state(XXH3_createState(),
                                                                       XXH3_freeState);
  header.checksum = 0;
  XXH3_64bits_reset(state.get());
  XXH3_64bits_update(state.get(), &header, sizeof header);
  XXH3_64bits_update(state.get(), head.data(), head.size());
  for (const std::string_view piece : body)
    XXH3_64bits_update(state.get(), piece.data(), piece.size());
  return XXH3_64bits_digest(state.get());
}

FrameHeader header_in(std::string_view bytes) {
  FrameHeader header{};
  std::memcpy(&header, bytes.data(), sizeof header);
  return header;
}

}  // namespace

std::string frame_opening(std::string_view head, const std::vector<std::string_view>& body) {
  FrameHeader header{{}, folder_format, head.size(), 0, 0};
  frame_magic.copy(header.magic.data(), header.magic.size());
  for (const std::string_view piece : body) header.body_size += piece.size();
  header.checksum = checksum_of(header, head, body);
  return std::string(reinterpret_cast<const char*>(&header), sizeof header).append(head);
}

std::optional<std::uint64_t> frame_size(std::string_view header) {
  constexpr std::uint64_t absurd = std::uint64_t{1} << 48U;
  if (header.size() < frame_header_size || !header.starts_with(frame_magic)) return std::nullopt;
  const FrameHeader fields = header_in(header);
  if (fields.head_size > absurd || fields.body_size > absurd) return std::nullopt;
  return frame_header_size + fields.head_size + fields.body_size;
}

std::optional<Frame> decode_frame(std::string_view bytes) {
  if (frame_size(bytes) != bytes.size()) return std::nullopt;
  const FrameHeader header = header_in(bytes);
  const Frame frame{bytes.substr(frame_header_size, header.head_size),
                    bytes.substr(frame_header_size + header.head_size)};
  if (checksum_of(header, frame.head, {frame.body}) != header.checksum) return std::nullopt;
  require_folder_format(header.format, "a stored run");
  return frame;
}

void require_folder_format(std::uint64_t format, std::string_view place) {
  if (format < 1 || format > folder_format) {
    refuse(place, "has format {}, and this program reads formats up to {}. Upgrade it.", format,
           folder_format);
  }
}

}  // namespace compacton
