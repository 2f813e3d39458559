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

/// A cell is a number, text, a Value or a pointer to one, which is empty if it is null. A range
/// stands for its cells.
class CsvWriter {
 public:
  CsvWriter(const std::filesystem::path& file, const auto&... header) : file_(file) {
    row(header...);
  }

  void row(const auto&... cells) {
    (put(cells), ...);
    end_row();
  }
  void rendered_rows(std::string_view rows) { file_.write(rows); }
  void commit() { file_.commit(Durability::unsynced); }

 private:
  template <class Cell>
  void put(const Cell& cell) {
    if constexpr (std::is_arithmetic_v<Cell>) {
      number(static_cast<double>(cell));
    } else if constexpr (std::is_convertible_v<Cell, std::string_view>) {
      text(cell);
    } else if constexpr (std::is_same_v<Cell, Value>) {
      std::visit([this](const auto& held) { put(held); }, cell);
    } else if constexpr (std::is_pointer_v<Cell>) {
      cell != nullptr ? put(*cell) : text("");
    } else {
      for (const auto& each : cell) put(each);
    }
  }
  void number(double number);
  /// Text that a spreadsheet would take for a formula gets an apostrophe in front. A number
  /// with a sign does not.
  void text(std::string_view text);
  void end_row();

  AtomicFile file_;
  std::string row_;
};

}  // namespace compacton
