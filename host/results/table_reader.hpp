// Reads back one of our tables. It is kept as text, and a run's rows are split on demand.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "host/input/row_reader.hpp"

namespace compacton {

class StoredTable {
 public:
  /// Throws InputError unless the first column is run_id and every row is whole.
  explicit StoredTable(const std::filesystem::path& file);
  StoredTable(const StoredTable&) = delete;
  StoredTable& operator=(const StoredTable&) = delete;

  const std::vector<std::string>& header() const { return header_; }
  std::optional<std::size_t> column(const std::string& name) const;
  /// In file order.
  const std::vector<std::string>& ids() const { return ids_; }
  bool has(const std::string& id) const { return starts_.contains(id); }
  std::vector<std::vector<std::string>> rows_of(const std::string& id) const;

 private:
  std::string text_;
  std::vector<std::string> header_;
  std::vector<std::string> ids_;
  std::unordered_map<std::string, RowReader> starts_;
};

}  // namespace compacton
