// Cells and rows of RFC 4180 CSV.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>

#include "compacton/result.hpp"
#include "host/machine/files.hpp"

namespace compacton {

inline constexpr std::string_view row_end = "\r\n";

/// The shortest text that reads back exactly. NaN writes nothing. Needs room for 24 letters.
char* put_number(char* target, double number);

/// The first `width` and the last `tail` cells of each row, behind the run's id.
void append_rows(std::string& text, std::string_view id, const NumberTable& table,
                 std::size_t width, std::size_t tail = 0);
/// Reads such rows back, if they have every column.
NumberTable parse_rows(std::string_view text, std::span<const std::string_view> columns);

class CsvWriter {
 public:
  explicit CsvWriter(const std::filesystem::path& file) : file_(file) {}

  CsvWriter& number(double number);
  /// Text that a spreadsheet would take for a formula gets an apostrophe in front. A number
  /// with a sign does not.
  CsvWriter& text(std::string_view text);
  /// Null is an empty cell.
  CsvWriter& value(const Value* value);
  template <class Texts>
  CsvWriter& texts(const Texts& texts) {
    for (const auto& each : texts) text(each);
    return *this;
  }
  void end_row();
  void rendered_rows(std::string_view rows) { file_.write(rows); }
  void commit() { file_.commit(Durability::unsynced); }

 private:
  AtomicFile file_;
  std::string row_;
};

}  // namespace compacton
