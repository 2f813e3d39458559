#include "host/input/field_reader.hpp"

#include <algorithm>
#include <cmath>
#include "host/input/mat_file.hpp"
#include "host/input/npy.hpp"
#include "host/input/refuse.hpp"
#include "host/input/text_columns.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

using Arrays = std::vector<NamedArray>;

Arrays arrays_in(std::string_view bytes, const std::string& file) {
  if (is_npy(bytes)) return {parse_npy(bytes, file)};
  if (is_mat_file(bytes, file)) return read_mat_file(file);
  Arrays archived = parse_npz(bytes, file);
  std::erase_if(archived, [](const NamedArray& array) { return array.cells.size() < 2; });
  return archived.empty() ? read_text_columns(bytes, file) : archived;
}

std::vector<double> line_of(const NamedArray& matrix, std::size_t index, bool is_column) {
  std::vector<double> line(is_column ? matrix.rows : matrix.columns);
  for (std::size_t i = 0; i < line.size(); ++i) {
    line[i] = matrix.cells[is_column ? i * matrix.columns + index : index * matrix.columns + i];
  }
  return line;
}

/// A lone matrix holds x, u or t, x, u, in columns or in rows.
Arrays split_matrix(const NamedArray& matrix, const std::string& file) {
  const std::size_t count = std::min(matrix.rows, matrix.columns);
  if (count > 3) {
    refuse(file, "holds {} by {} numbers. A profile has u alone, x and u, or t, x and u.",
           matrix.rows, matrix.columns);
  }
  Arrays lines;
  for (std::size_t i = 0; i < count; ++i) {
    lines.push_back(
        {"", matrix.cells.size() / count, 1, line_of(matrix, i, matrix.columns == count)});
  }
  return lines;
}

bool is_monotone(const NamedArray& array) {
  const std::vector<double>& v = array.cells;
  return array.is_vector() &&
         (std::adjacent_find(v.begin(), v.end(), std::greater_equal()) == v.end() ||
          std::adjacent_find(v.begin(), v.end(), std::less_equal()) == v.end());
}

struct Roles {
  const NamedArray *t = nullptr, *x = nullptr, *u = nullptr;
};

/// By name if the names tell, and else by order, unless only the second of two can be x.
Roles roles_of(const Arrays& arrays, const std::string& file) {
  const auto named = [&](std::string_view name) -> const NamedArray* {
    const NamedArray* found = nullptr;
    for (const NamedArray& array : arrays) {
      if (array.name == name || (found == nullptr && lower_case(array.name) == name))
        found = &array;
    }
    return found;
  };
  Roles roles{named("t"), named("x"), named("u")};
  if (roles.x != nullptr && roles.u != nullptr) return roles;
  const NamedArray* first = arrays.data();
  if (arrays.size() == 1 && roles.x == nullptr && roles.t == nullptr)
    return {nullptr, nullptr, first};
  if (arrays.size() == 2 && roles.t == nullptr) {
    const bool swapped = roles.x != nullptr || roles.u != nullptr
                             ? roles.x == first + 1 || roles.u == first
                             : !is_monotone(first[0]) && is_monotone(first[1]);
    return {nullptr, first + (swapped ? 1 : 0), first + (swapped ? 0 : 1)};
  }
  const std::vector<std::string> names = names_in(arrays);
  if (names == std::vector<std::string>(3) && first->cells.size() > 1 &&
      first->cells[0] == first->cells[1])
    return {first, first + 1, first + 2};
  refuse(file, "a profile needs the columns x and u, but there are {}: {}", arrays.size(),
         shown(joined(names)));
}

/// Of a matrix of u over x and time, the last time.
std::vector<double> values_of_u(const Roles& roles, const std::string& file) {
  const NamedArray& u = *roles.u;
  const std::size_t points = roles.x != nullptr ? roles.x->cells.size() : u.cells.size();
  if (u.is_vector() && u.cells.size() == points) return u.cells;
  if (u.is_vector() || (u.rows == points) == (u.columns == points)) {
    refuse(file, "has {} values of x, but {} by {} of u", points, u.rows, u.columns);
  }
  return line_of(u, (u.rows == points ? u.columns : u.rows) - 1, u.rows == points);
}

}  // namespace

std::vector<TimedSamples> parse_field(std::string_view bytes, const std::string& file) {
  Arrays arrays = arrays_in(bytes, file);
  if (arrays.empty() || arrays[0].cells.empty()) refuse(file, "has no rows of numbers");
  if (arrays.size() == 1 && !arrays[0].is_vector()) arrays = split_matrix(arrays[0], file);
  Roles roles = roles_of(arrays, file);
  const std::vector<double> u = values_of_u(roles, file);
  if (roles.t != nullptr &&
      (roles.t->cells.size() != u.size() || !roles.u->is_vector() || is_monotone(*roles.t)))
    roles.t = nullptr;

  std::vector<TimedSamples> field;
  for (std::size_t i = 0; i < u.size(); ++i) {
    const double t = roles.t != nullptr ? roles.t->cells[i] : 0;
    const double x = roles.x != nullptr ? roles.x->cells[i] : 0;
    if (!std::isfinite(t) || !std::isfinite(x) || !std::isfinite(u[i]))
      refuse(file, "row {} is not finite", i);
    if (field.empty() || field.back().t != t) field.push_back({t, {}});
    if (roles.x != nullptr) field.back().samples.x.push_back(x);
    field.back().samples.u.push_back(u[i]);
  }
  return field;
}

}  // namespace compacton
