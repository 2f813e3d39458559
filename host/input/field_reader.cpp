#include "host/input/field_reader.hpp"

#include <algorithm>
#include <cmath>
#include "host/input/mat_file.hpp"
#include "host/input/npy.hpp"
#include "host/input/refuse.hpp"
#include "host/input/saved_columns.hpp"
#include "host/input/text_columns.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

using Arrays = std::vector<NamedArray>;

Arrays arrays_in(std::string_view bytes, const std::string& file, const ProfileNames& names) {
  if (is_npy(bytes)) return {parse_npy(bytes, file)};
  if (is_mat_file(bytes, file)) return read_mat_file(file, names);
  Arrays archived = parse_npz(bytes, file);
  std::erase_if(archived, [](const NamedArray& array) { return array.cells.size() < 2; });
  return archived.empty() ? read_text_columns(bytes, file, names) : archived;
}

std::vector<double> line_of(const NamedArray& matrix, std::size_t index, bool is_column,
                            std::vector<double> NamedArray::*part = &NamedArray::cells) {
  if ((matrix.*part).empty()) return {};
  std::vector<double> line(is_column ? matrix.rows : matrix.columns);
  for (std::size_t i = 0; i < line.size(); ++i) {
    line[i] = (matrix.*part)[is_column ? i * matrix.columns + index : index * matrix.columns + i];
  }
  return line;
}

/// A lone matrix holds x and the fields, perhaps after t, in columns or in rows.
Arrays split_matrix(const NamedArray& matrix, const std::string& file, const ProfileNames& names) {
  const std::size_t count = std::min(matrix.rows, matrix.columns);
  std::vector<std::string> saved = saved_columns(file);
  if (count != 2 + saved.size()) saved.clear();
  if (saved.empty() && count > 2 + names.columns.size()) {
    refuse(file, "holds {0} by {1} numbers. A profile has u alone, x and {2}, or t, x and {2}.",
           matrix.rows, matrix.columns, joined(names.columns));
  }
  if (!saved.empty()) saved.insert(saved.begin(), {"t", "x"});
  Arrays lines;
  for (std::size_t i = 0; i < count; ++i) {
    const bool is_column = matrix.columns == count;
    lines.push_back({saved.empty() ? "" : saved[i], matrix.cells.size() / count, 1,
                     line_of(matrix, i, is_column),
                     line_of(matrix, i, is_column, &NamedArray::imaginary)});
  }
  return lines;
}

bool is_monotone(const NamedArray& array) {
  const std::vector<double>& v = array.cells;
  return array.is_vector() &&
         (std::adjacent_find(v.begin(), v.end(), std::greater_equal()) == v.end() ||
          std::adjacent_find(v.begin(), v.end(), std::less_equal()) == v.end());
}

struct TimedSamples {
  double t = 0;
  Samples samples;
  std::string doubt = {};
};

struct Roles {
  const NamedArray *t = nullptr, *x = nullptr, *u = nullptr;
};

/// Columns without names, as many as x and all fields need, are in the order of a saved field.
std::string name_by_order(Arrays& arrays, const ProfileNames& names) {
  if (names.columns.size() == 1 || names_in(arrays) != std::vector<std::string>(arrays.size()))
    return {};
  std::vector<std::string> order = names.columns;
  order.insert(order.begin(), "x");
  const std::vector<double>& first = arrays[0].cells;
  if (first.size() > 1 && first[0] == first[1]) order.insert(order.begin(), "t");
  if (order.size() != arrays.size()) return {};
  for (std::size_t i = 0; i < order.size(); ++i) arrays[i].name = order[i];
  return fmt::format("its columns have no names, and are taken as {}.", joined(order));
}

/// An exact name wins over one in another letter case.
const NamedArray* array_named(const Arrays& arrays, const std::string& meaning,
                              const ProfileNames& names) {
  const NamedArray* found = nullptr;
  for (const NamedArray& array : arrays) {
    if (array.name == meaning || (found == nullptr && names.meaning_of(array.name) == meaning))
      found = &array;
  }
  return found;
}

/// Where the names do not tell: by order, unless only the second of two can be x.
Roles guessed_roles(Roles roles, const Arrays& arrays, const std::string& file,
                    const ProfileNames& names) {
  // A saved field has a name of its own.
  if (arrays.size() == 3 && roles.t == arrays.data() && roles.x == &arrays[1])
    return {roles.t, roles.x, &arrays[2]};
  const auto is_matrix = [](const NamedArray& array) { return !array.is_vector(); };
  if (roles.x != nullptr && roles.x->is_vector() &&
      std::count_if(arrays.begin(), arrays.end(), is_matrix) == 1) {
    roles.u = &*std::find_if(arrays.begin(), arrays.end(), is_matrix);
    return roles;
  }
  const NamedArray* first = arrays.data();
  if (arrays.size() == 1 && roles.x == nullptr && roles.t == nullptr)
    return {nullptr, nullptr, first};
  if (arrays.size() == 2 && roles.t == nullptr) {
    const bool swapped = roles.x != nullptr || roles.u != nullptr
                             ? roles.x == first + 1 || roles.u == first
                             : !is_monotone(first[0]) && is_monotone(first[1]);
    return {nullptr, first + (swapped ? 1 : 0), first + (swapped ? 0 : 1)};
  }
  const std::vector<std::string> found = names_in(arrays);
  if (found == std::vector<std::string>(3) && first->cells.size() > 1 &&
      first->cells[0] == first->cells[1])
    return {first, first + 1, first + 2};
  const bool has_parts = std::ranges::any_of(found, [&](const std::string& name) {
    return name.ends_with("_imag") && !names.has_complex;
  });
  refuse(file, "a profile needs the columns x and {}, but there are {}: {}{}",
         joined(names.columns), arrays.size(), shown(joined(found)),
         has_parts ? fmt::format(". {}", how_to_be_complex) : "");
}

/// One for each profile.
std::vector<Roles> roles_of(const Arrays& arrays, const std::string& file,
                            const ProfileNames& names) {
  Roles shared{array_named(arrays, "t", names), array_named(arrays, "x", names)};
  std::vector<Roles> all;
  for (const NamedArray& array : arrays) {
    if (!names.is_field(array.name) ||
        &array != array_named(arrays, names.meaning_of(array.name), names))
      continue;
    shared.u = &array;
    all.push_back(shared);
  }
  if (!all.empty() && (shared.x != nullptr || all.size() == arrays.size())) return all;
  return {guessed_roles(shared, arrays, file, names)};
}

/// Whether the times of a matrix of u are its columns. A matrix of x, as `meshgrid` makes it,
/// tells that even for a square.
bool has_times_in_columns(const Roles& roles, const std::string& file) {
  const NamedArray& u = *roles.u;
  const NamedArray& x = *roles.x;
  if (x.rows == u.rows && x.columns == u.columns) return x.cells[0] == x.cells[1];
  const std::size_t points = x.cells.size();
  if ((u.rows == points) != (u.columns == points)) return u.rows == points;
  refuse(file, "has {} values of x, and {} by {} of u.{}", points, u.rows, u.columns,
         u.rows == points ? " Nothing shows which way x runs. Save u at one time." : "");
}

/// Of a matrix of u over x and time, the latest time.
TimedSamples latest_in_matrix(const Roles& roles, const std::string& file) {
  const bool in_columns = has_times_in_columns(roles, file);
  const std::size_t count = in_columns ? roles.u->columns : roles.u->rows;
  std::vector<double> times;
  if (roles.t != nullptr)
    times = roles.t->is_vector() ? roles.t->cells : line_of(*roles.t, 0, !in_columns);
  TimedSamples latest;
  std::size_t index = count - 1;
  if (times.size() == count) {
    index = std::max_element(times.begin(), times.end()) - times.begin();
  } else {
    latest.doubt = fmt::format(
        "u has {0} {1}s, and no t of that length says what they are. The "
        "last {1} is taken.",
        count, in_columns ? "column" : "row");
  }
  latest.samples = {roles.x->is_vector() ? roles.x->cells : line_of(*roles.x, 0, in_columns),
                    line_of(*roles.u, index, in_columns)};
  return latest;
}

bool rises_evenly(const std::vector<double>& v) {
  const double step = (v.back() - v.front()) / static_cast<double>(v.size() - 1);
  const auto is_uneven = [step](double a, double b) { return std::abs(b - a - step) > step / 100; };
  return step > 0 && std::adjacent_find(v.begin(), v.end(), is_uneven) == v.end();
}

std::vector<TimedSamples> snapshots_in_columns(Roles roles, const std::string& file) {
  const std::vector<double>& u = roles.u->cells;
  if (roles.x != nullptr && roles.x->cells.size() != u.size()) {
    refuse(file, "has {} values of x, but {} by {} of u", roles.x->cells.size(), roles.u->rows,
           roles.u->columns);
  }
  if (roles.t != nullptr && (roles.t->cells.size() != u.size() || is_monotone(*roles.t)))
    roles.t = nullptr;

  std::vector<TimedSamples> field;
  for (std::size_t i = 0; i < u.size(); ++i) {
    const double t = roles.t != nullptr ? roles.t->cells[i] : 0;
    if (!std::isfinite(t)) refuse(file, "row {} is not finite", i);
    if (field.empty() || field.back().t != t) field.push_back({t, {}});
    if (roles.x != nullptr) field.back().samples.x.push_back(roles.x->cells[i]);
    field.back().samples.u.push_back(u[i]);
  }
  if (roles.x == nullptr && rises_evenly(u))
    field.back().doubt = "its only column of numbers rises evenly, as x would, but is taken as u.";
  return field;
}

TimedSamples latest_of(const Roles& roles, const std::string& file) {
  std::vector<TimedSamples> field = roles.u->is_vector()
                                        ? snapshots_in_columns(roles, file)
                                        : std::vector{latest_in_matrix(roles, file)};
  std::size_t row = 0;
  for (const auto& [t, samples, doubt] : field) {
    for (std::size_t i = 0; i < samples.u.size(); ++i, ++row) {
      if (!std::isfinite(samples.u[i]) || (!samples.x.empty() && !std::isfinite(samples.x[i])))
        refuse(file, "row {} is not finite", row);
    }
  }
  if (!std::ranges::is_sorted(field, {}, &TimedSamples::t))
    refuse(file, "t must not decrease. Sort the rows by t, or leave that column out.");
  return std::move(field.back());
}

std::vector<double> latest_imaginary(Roles roles, const std::string& file) {
  if (roles.u->imaginary.empty()) return {};
  const NamedArray part{"", roles.u->rows, roles.u->columns, roles.u->imaginary};
  roles.u = &part;
  return latest_of(roles, file).samples.u;
}

}  // namespace

FileState parse_profiles(std::string_view bytes, const std::string& file,
                         const ProfileNames& names) {
  Arrays arrays = arrays_in(bytes, file, names);
  if (arrays.empty() || arrays[0].cells.empty()) refuse(file, "has no rows of numbers");
  if (arrays.size() == 1 && !arrays[0].is_vector()) arrays = split_matrix(arrays[0], file, names);
  FileState state{{}, name_by_order(arrays, names), {}};
  const std::vector<Roles> all = roles_of(arrays, file, names);
  for (const Roles& roles : all) {
    auto [t, samples, doubt] = latest_of(roles, file);
    if (!doubt.empty()) state.doubt = doubt;
    state.profiles.push_back({names.is_field(roles.u->name) ? names.meaning_of(roles.u->name) : "",
                              std::move(samples), latest_imaginary(roles, file)});
  }
  for (const NamedArray& array : arrays) {
    if (&array == all[0].t || &array == all[0].x) {
      require_real(array, file);
    } else if (std::ranges::count(all, &array, &Roles::u) == 0) {
      state.left_out.push_back(array.name);
    }
  }
  return state;
}

}  // namespace compacton
