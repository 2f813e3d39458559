// What is declared of a column of any table.
#pragma once

#include <algorithm>
#include <array>
#include <string_view>

namespace compacton {

/// How closely two folders must agree in a column. docs/studies.md gives the tolerances.
enum class Agreement {
  ordinary,
  time,
  mass,
  noise,
  place,  ///< Snaps to a grid point, so a last bit can move it by one.
  radiation,
  estimate,  ///< Its rows depend on the effort, so it is not compared either.
  effort     ///< Says how a result was made, and is not compared.
};

struct TableColumn {
  std::string_view name;
  Agreement agreement = Agreement::ordinary;
  /// The folder format that added it. It may be empty for a run that was stored before.
  int since = 1;
};

template <std::size_t Size>
constexpr std::array<std::string_view, Size> column_names(
    const std::array<TableColumn, Size>& table) {
  std::array<std::string_view, Size> names{};
  std::transform(table.begin(), table.end(), names.begin(),
                 [](const TableColumn& column) { return column.name; });
  return names;
}

}  // namespace compacton
