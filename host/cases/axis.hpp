// One factor of a sweep: the values of a key, of keys drawn together, or the rows of a run table.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compacton/value.hpp"

namespace compacton {

struct Axis {
  std::vector<std::string> keys;
  std::vector<std::optional<Value>> cells;  ///< Row after row. Empty where a table leaves a gap.
  std::vector<std::string> places;          ///< One for the axis, or one a row.
  std::vector<std::string> label_names;
  std::vector<std::vector<std::string>> labels;  ///< By row.
  bool is_drawn = false;

  std::size_t rows() const { return cells.size() / keys.size(); }
  const std::optional<Value>& cell(std::size_t row, std::size_t key) const {
    return cells[row * keys.size() + key];
  }
  const std::string& place(std::size_t row) const { return places[places.size() > 1 ? row : 0]; }
};

}  // namespace compacton
