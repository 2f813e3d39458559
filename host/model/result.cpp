#include "compacton/result.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>

namespace compacton {

std::string_view name_of(Cause cause) {
  constexpr std::array<std::string_view, 5> names{"", "newton", "amplitude", "non_finite",
                                                  "step_size"};
  return names.at(static_cast<std::size_t>(cause));
}

std::string_view name_of(Quality quality) {
  constexpr std::array<std::string_view, 4> names{"", "good", "suspect", "spoiled"};
  return names.at(static_cast<std::size_t>(quality));
}

std::span<const double> RunResult::field(const Snapshot& snapshot, std::string_view name) const {
  const auto found = std::find(field_names.begin(), field_names.end(), name);
  if (found == field_names.end()) throw std::out_of_range("no field " + std::string(name));
  return std::span(snapshot.u).subspan((found - field_names.begin()) * grid.points, grid.points);
}

double NumberTable::at(std::size_t row, std::string_view column) const {
  const auto found = std::find(columns.begin(), columns.end(), column);
  if (found == columns.end()) throw std::out_of_range("no column " + std::string(column));
  if (row >= rows()) throw std::out_of_range("no row " + std::to_string(row));
  return cells[row * columns.size() + (found - columns.begin())];
}

}  // namespace compacton
