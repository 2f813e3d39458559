// A table as a person or a spreadsheet saved it: finds the delimiter, the header and the decimals.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "host/input/number.hpp"
#include "host/input/row_reader.hpp"

namespace compacton {

struct TableLayout {
  char delimiter;
  RowReader below_header;
  std::vector<std::string> header;
};

class UserTable {
 public:
  using Knows = std::function<bool(std::string_view)>;

  /// `text` is decoded and must outlive the table. The header is the row in which `knows`
  /// recognises the most cells, or else the first row.
  UserTable(std::string_view text, const std::string& file, const Knows& knows);
  /// Nothing if no cell is recognised.
  static std::optional<UserTable> under_known_header(std::string_view text, const std::string& file,
                                                     const Knows& knows);
  /// Rows of numbers. The row above gives their names if it has as many, or else these are empty.
  static std::optional<UserTable> of_numbers(std::string_view text, const std::string& file);

  /// Whether the next row has as many cells as the header.
  bool header_fits_rows() const;

  const std::vector<std::string>& header() const { return header_; }
  /// Reads the next row, with as many cells as the header.
  bool next(std::vector<std::string>& cells);
  /// "file:line" of the last row read, at first the header.
  std::string place() const;
  /// A cell of the last row, with a decimal point if it is a number.
  std::string with_point(const std::string& cell) const;

 private:
  UserTable(std::string file, TableLayout layout, bool first_column_is_known);

  std::string file_;
  RowReader reader_;
  DecimalMarks marks_;
  char delimiter_ = ',';
  bool first_column_is_known_ = false;
  std::vector<std::string> header_;
};

}  // namespace compacton
