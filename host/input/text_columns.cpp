#include "host/input/text_columns.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include "host/input/refuse.hpp"
#include "host/input/text_file.hpp"
#include "host/input/user_table.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

using Texts = std::vector<std::string>;

bool is_index_name(const std::string& name) {
  return name.empty() || name.starts_with("Unnamed") || lower_case(name) == "index";
}

bool is_counter(const std::vector<double>& values) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] != values[0] + static_cast<double>(i)) return false;
  }
  return values.size() > 1;
}

/// Whether the first value continues the next two about as a smooth curve would.
bool continues(const std::vector<double>& v, double slack) {
  const double change = std::max(std::abs(v[2] - v[1]), std::abs(v[3] - 2 * v[2] + v[1]) * 4);
  return std::abs(v[0] - 2 * v[1] + v[2]) <= slack * change;
}

struct ColumnSet {
  std::vector<NamedArray> columns;
  bool starts_with_positions = false;  ///< The first row reads 0,1,... as pandas names columns.
  bool rest_has_points = true;         ///< pandas writes a decimal point in every float.
  bool rest_has_whole = false;         ///< As in 1.0, which a writer of a bare 0 would not write.

  /// That first row may also be the point x = 0, u = 1. Then it fits the rows below it.
  bool first_row_is_header() const {
    if (!starts_with_positions || columns[0].cells.size() < 4) return false;
    const std::vector<double>& x = columns[0].cells;
    const std::vector<double>& u = columns.back().cells;
    if (rest_has_points && rest_has_whole) return true;
    if (columns.size() == 1) return rest_has_points && !(continues(u, 0.25) && u[1] != 0);
    if (columns.size() > 2) return x[1] != 0 || !continues(columns[1].cells, 0.9);
    if (!std::is_sorted(x.begin() + 1, x.end()) && !std::is_sorted(x.rbegin(), x.rend() - 1))
      return false;
    const double spacings = x[1] / (x[2] - x[1]);
    return !(spacings > 0 && spacings < 8) || (rest_has_points && !continues(u, 3));
  }
};

ColumnSet read_rows(UserTable& table, const std::vector<std::size_t>& wanted,
                    const std::string& file, const ProfileNames& names) {
  ColumnSet set;
  for (const std::size_t i : wanted) set.columns.push_back({table.header()[i], 0, 1, {}});
  double largest_real = 0;
  double largest_imaginary = 0;
  for (Texts cells; table.next(cells);) {
    const bool is_first = set.columns[0].rows == 0;
    if (is_first) set.starts_with_positions = true;
    for (std::size_t k = 0; k < wanted.size(); ++k) {
      NamedArray& column = set.columns[k];
      const std::string& cell = cells[wanted[k]];
      const std::optional<std::complex<double>> number = parse_sample(table.with_point(cell));
      if (!number || !std::isfinite(number->real()) || !std::isfinite(number->imag())) {
        const std::string meaning = names.meaning_of(column.name);
        refuse(table.place(), "{} must be a finite number, not {}",
               meaning.empty() ? fmt::format("column {}", wanted[k] + 1) : meaning, shown(cell));
      }
      column.cells.push_back(number->real());
      if (names.has_complex) column.imaginary.push_back(number->imag());
      ++column.rows;
      largest_real = std::max(largest_real, std::abs(number->real()));
      largest_imaginary = std::max(largest_imaginary, std::abs(number->imag()));
      if (is_first) {
        set.starts_with_positions =
            set.starts_with_positions && column.name.empty() && cell == std::to_string(k);
      } else if (k + 1 == wanted.size()) {
        set.rest_has_points =
            set.rest_has_points && cell.find_first_of(".,ej") != std::string::npos;
      }
      set.rest_has_whole = set.rest_has_whole || cell.ends_with(".0");
    }
  }
  if (!names.has_complex) require_real(largest_real, largest_imaginary, file);
  return set;
}

/// The columns of t, x and the fields, if the header has x and a field.
std::vector<std::size_t> named_columns(const UserTable& table, const ProfileNames& names) {
  if (table.header().size() == 3 && table.header()[0] == "t" && table.header()[1] == "x")
    return {0, 1, 2};  // A saved field, whatever its name.
  std::vector<std::size_t> found;
  Texts meanings;
  for (std::size_t i = 0; i < table.header().size(); ++i) {
    const std::string name = names.meaning_of(table.header()[i]);
    if (name.empty()) continue;
    if (std::ranges::count(meanings, name) > 0)
      refuse(table.place(), "the column {} appears twice", name);
    meanings.push_back(name);
    found.push_back(i);
  }
  return names.suffice(meanings) ? found : std::vector<std::size_t>();
}

}  // namespace

std::vector<NamedArray> read_text_columns(std::string_view bytes, const std::string& file,
                                          const ProfileNames& names) {
  const std::string text = decode_text(bytes, file);
  const auto is_field_name = [&](std::string_view name) { return !names.meaning_of(name).empty(); };
  std::optional<UserTable> table = UserTable::under_known_header(text, file, is_field_name);
  std::vector<std::size_t> wanted =
      table ? named_columns(*table, names) : std::vector<std::size_t>();
  if (wanted.empty() || !table->header_fits_rows()) {
    std::optional<UserTable> numbers = UserTable::of_numbers(text, file);
    // Under a header with x and u, rows that end too soon lack values. They are not u alone.
    if (numbers && (wanted.empty() || wanted.size() <= numbers->header().size()))
      table = std::move(numbers);
    if (!table) table.emplace(text, file, is_field_name);
    wanted = named_columns(*table, names);
  }
  const Texts& header = table->header();
  if (!wanted.empty()) {
    std::vector<NamedArray> columns = read_rows(*table, wanted, file, names).columns;
    for (std::size_t i = 0; i < header.size(); ++i) {
      if (std::ranges::count(wanted, i) == 0 && !is_index_name(header[i]))
        columns.push_back({header[i], 0, 1, {}});
    }
    return columns;
  }

  for (std::size_t i = 0; i < header.size(); ++i) wanted.push_back(i);
  ColumnSet set = read_rows(*table, wanted, file, names);
  // Lines that are far longer than they are many hold x and u in rows.
  if (set.columns.size() > 3 && set.columns[0].rows <= 3) {
    NamedArray matrix{"", set.columns.size(), set.columns[0].rows, {}};
    for (const NamedArray& column : set.columns) {
      matrix.cells.insert(matrix.cells.end(), column.cells.begin(), column.cells.end());
      matrix.imaginary.insert(matrix.imaginary.end(), column.imaginary.begin(),
                              column.imaginary.end());
    }
    return {matrix};
  }
  if (set.first_row_is_header()) {
    for (NamedArray& column : set.columns) {
      column.cells.erase(column.cells.begin());
      if (names.has_complex) column.imaginary.erase(column.imaginary.begin());
      --column.rows;
    }
  }
  const bool may_be_x = header.size() == 2 && header[1].empty();
  if (header.size() > 1 && is_index_name(header[0]) && !may_be_x &&
      is_counter(set.columns[0].cells))
    set.columns.erase(set.columns.begin());
  return std::move(set.columns);
}

}  // namespace compacton
