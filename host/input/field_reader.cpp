#include "host/input/field_reader.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "host/input/npy.hpp"
#include "host/input/refuse.hpp"
#include "host/input/text_file.hpp"
#include "host/input/user_table.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

using FieldPoint = std::array<double, 3>;
constexpr std::array<std::string_view, 3> field_columns{"t", "x", "u"};

void add_point(std::vector<TimedSamples>& field, const FieldPoint& point) {
  if (field.empty() || field.back().t != point[0]) field.push_back({point[0], {}});
  field.back().samples.x.push_back(point[1]);
  field.back().samples.u.push_back(point[2]);
}

void read_npy_field(std::string_view bytes, const std::string& file,
                    std::vector<TimedSamples>& field) {
  const NpyArray array = parse_npy(bytes, file);
  for (std::size_t row = 0; row * array.columns < array.cells.size(); ++row) {
    FieldPoint point{};
    std::copy_n(&array.cells[row * array.columns], array.columns, point.end() - array.columns);
    if (!std::all_of(point.begin(), point.end(), [](double v) { return std::isfinite(v); })) {
      refuse(file, "row {} is not finite", row);
    }
    add_point(field, point);
  }
}

void read_text_field(std::string_view bytes, const std::string& file,
                     std::vector<TimedSamples>& field) {
  const std::string text = decode_text(bytes, file);
  const auto column_of = [](std::string_view name) {
    return std::find(field_columns.begin(), field_columns.end(), lower_case(name)) -
           field_columns.begin();
  };
  UserTable table(text, file, [&](std::string_view name) { return column_of(name) < 3; },
                  {"x", "u"});

  std::array<std::optional<std::size_t>, 3> source;
  for (std::size_t i = 0; i < table.header().size(); ++i) {
    const auto column = column_of(table.header()[i]);
    if (column == 3) continue;
    if (source[column]) refuse(table.place(), "the column {} appears twice", field_columns[column]);
    source[column] = i;
  }
  if (!source[1] || !source[2]) {
    refuse(table.place(), "a profile needs the columns x and u, but the header is {}",
           shown(joined(table.header())));
  }
  for (std::vector<std::string> cells; table.next(cells);) {
    FieldPoint point{};
    for (std::size_t column = source[0] ? 0 : 1; column < 3; ++column) {
      const std::string& cell = cells[*source[column]];
      const std::optional<double> number = parse_number(table.with_point(cell));
      if (!number || !std::isfinite(*number)) {
        refuse(table.place(), "{} must be a finite number, not {}", field_columns[column],
               shown(cell));
      }
      point[column] = *number;
    }
    add_point(field, point);
  }
}

}  // namespace

std::vector<TimedSamples> parse_field(std::string_view bytes, const std::string& file) {
  std::vector<TimedSamples> field;
  (is_npy(bytes) ? read_npy_field : read_text_field)(bytes, file, field);
  if (field.empty()) refuse(file, "has no rows of numbers");
  return field;
}

}  // namespace compacton
