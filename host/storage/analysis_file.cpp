#include "host/storage/analysis_file.hpp"

#include "compacton/version.hpp"
#include "host/input/limits.hpp"
#include "host/input/text_file.hpp"
#include "host/machine/files.hpp"
#include "host/storage/frame.hpp"
#include "host/storage/json.hpp"

namespace compacton {

void write_analysis(const std::filesystem::path& file, const std::string& question,
                    const NumberLists& lists, Durability durability) {
  Json head{{"question", question}, {"numerics", numerics_version()}, {"sizes", Json::array()}};
  std::vector<std::string_view> body;
  for (const std::vector<double>& list : lists) {
    head["sizes"].push_back(list.size());
    body.emplace_back(reinterpret_cast<const char*>(list.data()), list.size() * sizeof(double));
  }
  make_folder(file.parent_path());
  AtomicFile stored(file);
  stored.write(frame_opening(json_text(head), body));
  for (const std::string_view piece : body) stored.write(piece);
  stored.commit(durability);
}

std::optional<NumberLists> read_analysis(const std::filesystem::path& file,
                                         const std::string& question) {
  std::error_code absent;
  if (!std::filesystem::is_regular_file(file, absent)) return std::nullopt;
  const std::string bytes = read_bytes(file, limits::table_bytes);
  const std::optional<Frame> frame = decode_frame(bytes);
  if (!frame) return std::nullopt;
  try {
    const Json head = Json::parse(frame->head);
    if (head.at("question") != question || head.at("numerics") != numerics_version())
      return std::nullopt;
    NumberLists lists;
    std::string_view body = frame->body;
    for (const Json& entry : head.at("sizes")) {
      const auto size = whole_from_json<std::size_t>(entry);
      if (size > body.size() / sizeof(double)) return std::nullopt;
      body.remove_prefix(body.copy(reinterpret_cast<char*>(lists.emplace_back(size).data()),
                                   size * sizeof(double)));
    }
    return lists;
  } catch (const Json::exception&) {
    return std::nullopt;
  }
}

}  // namespace compacton
