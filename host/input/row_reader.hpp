// Splits delimited text into rows of cells, with the quoting of RFC 4180.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace compacton {

class RowReader {
 public:
  /// A space stands for any run of blanks, and a newline for one cell a row.
  RowReader(std::string_view text, char delimiter) : rest_(text), delimiter_(delimiter) {}

  /// Reads the next row that has any content. Cells come trimmed. False at the end.
  bool next(std::vector<std::string>& cells);
  /// Where that row starts, from 1.
  std::size_t line() const { return line_; }
  /// True if that row opened a quote and never closed it.
  bool unclosed_quote() const { return unclosed_quote_; }

 private:
  void skip_blanks();
  std::string read_cell();

  std::string_view rest_;
  char delimiter_;
  std::size_t line_ = 0;
  std::size_t lines_passed_ = 0;
  bool unclosed_quote_ = false;
};

}  // namespace compacton
