#include "host/input/user_table.hpp"

#include <algorithm>
#include <tuple>

#include "host/input/limits.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

using Cells = std::vector<std::string>;
using Layout = TableLayout;

constexpr int longest_title = 100;  // Rows.
// The order breaks ties. A newline comes first, so that a lone column may hold decimal commas.
constexpr std::string_view delimiters = "\n\t;,| ";

bool is_comment(const Cells& cells) {
  return cells[0].starts_with('#') || cells[0].starts_with('%');
}

/// In any language these are capitals behind a #, or the #### of a column that is too narrow.
bool is_spreadsheet_error(const std::string& cell) {
  return cell.size() > 2 && cell[0] == '#' &&
         cell.find_first_of(" abcdefghijklmnopqrstuvwxyz.") == std::string::npos &&
         (cell[1] < '0' || cell[1] > '9') && cell[1] != '-';
}

void drop_empty_end(Cells& cells) {
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
}

bool is_numeric_row(Cells cells) {
  drop_empty_end(cells);
  return !cells.empty() && std::all_of(cells.begin(), cells.end(), [](std::string cell) {
    std::replace(cell.begin(), cell.end(), ',', '.');
    return parse_sample(cell).has_value();
  });
}

/// NumPy and gnuplot put the header behind a comment mark.
Cells as_header(Cells cells, char delimiter) {
  if (is_comment(cells)) {
    cells[0] = std::string(trimmed(std::string_view(cells[0]).substr(1)));
    if (cells[0].empty() && delimiter == ' ') cells.erase(cells.begin());
  }
  drop_empty_end(cells);
  return cells;
}

std::optional<Layout> find_header(std::string_view text,
                                  const std::function<bool(std::string_view)>& knows) {
  std::optional<Layout> best;
  std::tuple<std::ptrdiff_t, bool, bool, std::size_t> best_score;
  for (const char delimiter : delimiters) {
    RowReader reader(text, delimiter);
    Cells cells;
    for (int row = 0; row < longest_title && reader.next(cells); ++row) {
      if (is_numeric_row(cells) || cells.size() > limits::keys) break;
      const Cells header = as_header(cells, delimiter);
      const auto known = std::count_if(header.begin(), header.end(), knows);
      // Words in a title can be keys too, but then the row below does not fit.
      RowReader ahead = reader;
      Cells below;
      while (ahead.next(below) && is_comment(below)) below.clear();
      drop_empty_end(below);
      const bool all_known = known == static_cast<std::ptrdiff_t>(header.size());
      const bool fits = below.size() == header.size();
      if (known == 0 || (delimiter == ' ' && !all_known && !fits)) continue;
      const std::tuple score(known, all_known, fits, reader.line());
      if (!best || score > best_score) {
        best = {delimiter, reader, header};
        best_score = score;
      }
    }
  }
  return best;
}

/// The names in a line, whatever separates them.
Cells names_above(const std::string& line, char delimiter, std::size_t count) {
  for (const char between : {delimiter, ',', ';', '\t', ' '}) {
    RowReader reader(line, between);
    Cells names;
    if (!reader.next(names)) break;
    names = as_header(names, between);
    // R leaves the column of row names out of the header.
    if (line.starts_with('"') && names.size() + 1 == count) names.insert(names.begin(), "");
    if (names.size() == count) return names;
  }
  return Cells(count);
}

/// Takes the delimiter that makes the most rows of numbers. The order breaks ties.
std::optional<Layout> find_numbers(std::string_view text) {
  std::optional<Layout> best;
  int most = 0;
  for (const char delimiter : std::string_view("\t; ,|")) {
    RowReader reader(text, delimiter);
    RowReader above = reader;
    Cells cells;
    Cells below;
    int titles = 0;
    while (reader.next(cells) && !is_numeric_row(cells) &&
           (is_comment(cells) || ++titles < longest_title))
      above = reader;
    if (!is_numeric_row(cells)) continue;
    drop_empty_end(cells);
    // "0,5" alone is two columns, unless some other row has no comma.
    int score = cells.size() > 1 ? 1 : 0;
    for (int row = 0; row < longest_title && reader.next(below); ++row) {
      drop_empty_end(below);
      score += below.size() == cells.size() && is_numeric_row(below) ? 2 : 0;
    }
    if (score <= most) continue;
    most = score;
    std::string_view rest = text;
    for (std::size_t line = 1; line < above.line(); ++line) rest.remove_prefix(rest.find('\n') + 1);
    const std::string title(above.line() > 0 ? rest.substr(0, rest.find('\n')) : "");
    best = {delimiter, above, names_above(title, delimiter, cells.size())};
  }
  return best;
}

/// With nothing recognised, the first row serves, so that the caller can name its mistakes.
Layout first_row(std::string_view text, const std::string& file) {
  Layout widest{',', {text, ','}, {}};
  for (const char delimiter : std::string_view(",;\t")) {
    RowReader reader(text, delimiter);
    Cells cells;
    while (reader.next(cells) && is_comment(cells)) cells.clear();
    drop_empty_end(cells);
    if (cells.size() > widest.header.size()) widest = {delimiter, reader, cells};
  }
  if (widest.header.empty()) refuse(file, "is empty");
  if (is_numeric_row(widest.header)) refuse(file, "has no header row that names its columns");
  if (widest.header.size() > limits::keys) refuse(file, "has over {} columns", limits::keys);
  return widest;
}

}  // namespace

UserTable::UserTable(std::string_view text, const std::string& file, const Knows& knows)
    : UserTable([&] {
        std::optional<UserTable> known = under_known_header(text, file, knows);
        return known ? *std::move(known) : UserTable(file, first_row(text, file), false);
      }()) {}

std::optional<UserTable> UserTable::under_known_header(std::string_view text,
                                                       const std::string& file,
                                                       const Knows& knows) {
  const std::optional<Layout> layout = find_header(text, knows);
  if (!layout) return std::nullopt;
  return UserTable(file, *layout, knows(layout->header[0]));
}

std::optional<UserTable> UserTable::of_numbers(std::string_view text, const std::string& file) {
  const std::optional<Layout> layout = find_numbers(text);
  if (!layout) return std::nullopt;
  return UserTable(file, *layout, true);
}

UserTable::UserTable(std::string file, TableLayout layout, bool first_column_is_known)
    : file_(std::move(file)),
      reader_(layout.below_header),
      marks_(layout.delimiter),
      delimiter_(layout.delimiter),
      first_column_is_known_(first_column_is_known),
      header_(std::move(layout.header)) {
  Cells cells;
  for (RowReader ahead = reader_; ahead.next(cells);) {
    for (std::size_t i = 0; i < std::min(cells.size(), header_.size()); ++i) {
      if (!is_comment(cells)) marks_.observe(cells[i]);
    }
  }
}

bool UserTable::header_fits_rows() const {
  RowReader ahead = reader_;
  Cells cells;
  while (ahead.next(cells) && is_comment(cells)) cells.clear();
  drop_empty_end(cells);
  return cells.size() == header_.size();
}

bool UserTable::next(std::vector<std::string>& cells) {
  // In a row that has the table's shape, "#3" may be a label, and "#DIV/0!" is a failed cell.
  const auto is_remark = [&] {
    if (!is_comment(cells)) return false;
    if (cells.size() < header_.size()) return true;
    if (is_spreadsheet_error(cells[0])) return false;
    return cells.size() != header_.size() || delimiter_ == ' ' || first_column_is_known_;
  };
  do {
    if (!reader_.next(cells)) return false;
    if (reader_.unclosed_quote()) refuse(place(), "a quotation mark is never closed");
  } while (is_remark());

  if (delimiter_ == '\n') cells[0].erase(cells[0].find_last_not_of(",;") + 1);
  const std::size_t written = cells.size();
  drop_empty_end(cells);
  if (cells.size() > header_.size() || written < header_.size()) {
    const bool commas_split = delimiter_ == ',' && cells.size() > header_.size();
    refuse(place(), "this row has {} cells, but the header has {}.{}",
           std::max(cells.size(), std::min(written, header_.size())), header_.size(),
           commas_split ? " With decimal commas, separate the cells by semicolons." : "");
  }
  cells.resize(header_.size());
  return true;
}

std::string UserTable::place() const {
  return fmt::format("{}:{}", file_, reader_.line());
}

std::string UserTable::with_point(const std::string& cell) const {
  if (cell.size() > 8 && cell.find(',') == std::string::npos) return cell;  // Beyond doubt.
  return marks_.with_point(cell, place());
}

}  // namespace compacton
