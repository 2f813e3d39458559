// A table as a person or a spreadsheet saved it: finds the delimiter, the header and the decimals.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "host/input/number.hpp"
#include "host/input/row_reader.hpp"

namespace compacton {

class UserTable {
 public:
  /// `text` is decoded and must outlive the table. The header is the row in which `knows`
  /// recognises the most cells. A table that starts with numbers gets `default_header`, if any.
  UserTable(std::string_view text, std::string file,
            const std::function<bool(std::string_view)>& knows,
            const std::vector<std::string>& default_header = {});

  const std::vector<std::string>& header() const { return header_; }
  /// Reads the next row, with as many cells as the header.
  bool next(std::vector<std::string>& cells);
  /// "file:line" of the last row read, at first the header.
  std::string place() const;
  /// A cell of the last row, with a decimal point if it is a number.
  std::string with_point(const std::string& cell) const;

 private:
  std::string file_;
  RowReader reader_;
  DecimalMarks marks_;
  char delimiter_ = ',';
  bool first_column_is_known_ = false;
  std::vector<std::string> header_;
};

}  // namespace compacton
