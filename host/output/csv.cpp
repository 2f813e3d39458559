#include "host/output/csv.hpp"

#include <fmt/compile.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "host/input/pattern.hpp"

namespace compacton {
namespace {

bool is_signed_number(std::string_view text) {
  constexpr std::size_t longest = 64;
  static const Pattern number("^[-+]([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?$");
  return text.size() < longest && text.find('\0') == std::string_view::npos && number.find(text);
}

}  // namespace

char* put_number(char* target, double number) {
  if (std::isnan(number)) return target;
  // Counts and flags give the same text as integers, several times faster.
  if (!std::signbit(number) && number < 1e9 && static_cast<int>(number) == number)
    return fmt::format_to(target, FMT_COMPILE("{}"), static_cast<int>(number));
  return fmt::format_to(target, FMT_COMPILE("{}"), number);
}

void append_rows(std::string& text, std::string_view id, const NumberTable& table,
                 std::size_t width, std::size_t tail) {
  std::string row = std::string(id) + std::string(25 * (width + tail), ' ');
  for (std::size_t first = 0; first < table.cells.size(); first += table.columns.size()) {
    char* end = &row[id.size()];
    for (std::size_t column = 0; column < table.columns.size(); ++column) {
      if (column >= width && column + tail < table.columns.size()) continue;
      *end++ = ',';
      end = put_number(end, table.cells[first + column]);
    }
    text.append(row.data(), end).append(row_end);
  }
}

NumberTable parse_rows(std::string_view text, std::span<const std::string_view> columns) {
  NumberTable table{columns, {}};
  for (std::size_t size = 0; (size = text.find(row_end)) != std::string_view::npos;
       text.remove_prefix(size + row_end.size())) {
    const char* end = text.data() + size;
    const char* comma = text.data() + std::min(text.find(','), size);
    for (std::size_t column = 0; column < columns.size(); ++column) {
      double& cell = table.cells.emplace_back(not_applicable);
      if (comma == end) continue;
      const char* start = comma + 1;
      comma = std::find(start, end, ',');
      if (comma > start) std::from_chars(start, comma, cell);
    }
  }
  return table;
}

void CsvWriter::number(double number) {
  std::array<char, 32> digits{};
  row_.append(digits.data(), put_number(digits.data(), number)) += ',';
}

void CsvWriter::text(std::string_view text) {
  // A semicolon or tab is quoted too, because some spreadsheets split cells there.
  const bool quoted = text.find_first_of(",\"\r\n;\t") != std::string_view::npos;
  if (quoted) row_ += '"';
  const std::size_t start = text.find_first_not_of(" \t\r\n");
  if (start < text.size() && text.find_first_of("=+-@'") == start && !is_signed_number(text))
    row_ += '\'';
  for (const char letter : text) row_.append(letter == '"' ? 2 : 1, letter);
  row_ += quoted ? "\"," : ",";
}

void CsvWriter::end_row() {
  row_.pop_back();
  file_.write(row_.append(row_end));
  row_.clear();
}

}  // namespace compacton
