#include "host/diagnostics/series.hpp"

#include <map>
#include <mutex>

namespace compacton {

std::span<const std::string_view> series_columns_with(const std::vector<std::string>& measures) {
  if (measures.empty()) return series_columns;
  static std::mutex mutex;
  static std::map<std::vector<std::string>, std::vector<std::string_view>> known;
  const std::scoped_lock lock(mutex);
  auto& [names, columns] = *known.try_emplace(measures).first;
  if (columns.empty()) {
    columns.assign(series_columns.begin(), series_columns.end());
    columns.insert(columns.end(), names.begin(), names.end());
  }
  return columns;
}

NumberTable series_with(std::vector<double> series, const std::vector<std::string>& measures,
                        std::span<const double> measured) {
  if (measures.empty()) return {series_columns, std::move(series)};
  NumberTable table{series_columns_with(measures), {}};
  for (std::size_t row = 0; row < series.size() / series_columns.size(); ++row) {
    for (const std::span<const double> cells :
         {std::span<const double>(series).subspan(row * series_columns.size(),
                                                  series_columns.size()),
          measured.subspan(row * measures.size(), measures.size())})
      table.cells.insert(table.cells.end(), cells.begin(), cells.end());
  }
  return table;
}

}  // namespace compacton
