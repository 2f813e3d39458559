#include "host/results/table_reader.hpp"

#include <algorithm>

#include "host/input/refuse.hpp"
#include "host/input/text_file.hpp"

namespace compacton {

StoredTable::StoredTable(const std::filesystem::path& file)
    : text_(decode_text(read_bytes(file, UINTMAX_MAX), file.string())) {
  RowReader reader(text_, ',');
  if (!reader.next(header_) || header_.size() < 2 || header_[0] != "run_id") {
    refuse(file.string(), "is not a table of results: its first column must be run_id");
  }
  std::vector<std::string> cells;
  for (RowReader start = reader; reader.next(cells); start = reader) {
    const auto place = [&] { return fmt::format("{}:{}", file.string(), reader.line()); };
    if (cells.size() != header_.size()) {
      refuse(place(), "this row has {} cells, but the header has {}", cells.size(), header_.size());
    }
    if (!ids_.empty() && ids_.back() == cells[0]) continue;
    if (!starts_.emplace(cells[0], start).second)
      refuse(place(), "the rows of a run must stand together");
    ids_.push_back(cells[0]);
  }
}

std::optional<std::size_t> StoredTable::column(const std::string& name) const {
  const std::size_t index = std::find(header_.begin(), header_.end(), name) - header_.begin();
  return index < header_.size() ? std::optional(index) : std::nullopt;
}

std::vector<std::vector<std::string>> StoredTable::rows_of(const std::string& id) const {
  std::vector<std::vector<std::string>> rows;
  if (!has(id)) return rows;
  RowReader reader = starts_.at(id);
  for (std::vector<std::string> cells; reader.next(cells) && cells[0] == id;) rows.push_back(cells);
  return rows;
}

}  // namespace compacton
