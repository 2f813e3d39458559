// One row of series.csv. To add a diagnostic, add its column here and fill it in recorder.cpp.
#pragma once

#include <array>
#include <string_view>

#include "compacton/result.hpp"
#include "host/diagnostics/table_column.hpp"

namespace compacton {

/// Stored rows are read by position, so a new column goes at the end.
inline constexpr auto series_table = std::to_array<TableColumn>({
    {"t", Agreement::time},
    {"u_min"},
    {"u_max"},
    {"mass"},
    {"mass_drift", Agreement::mass},
    {"energy"},
    {"energy_drift"},
    {"cos_moment"},
    {"cos_moment_drift"},
    {"sin_moment"},
    {"sin_moment_drift"},
    {"error_max"},
    {"error_l2"},
    {"short_wave_share", Agreement::noise},
    {"radiation_length", Agreement::place},
    {"radiation_rms", Agreement::radiation},
    {"radiation_max_forward", Agreement::radiation},
    {"radiation_max_backward", Agreement::radiation},
    {"radiation_leading_edge", Agreement::radiation},
    {"radiation_front_forward", Agreement::place},
    {"radiation_front_backward", Agreement::place},
    {"radiation_wrapped", Agreement::radiation},
    {"peaks"},
    {"ripple_mass"},
    {"ripple_abs_mass"},
    {"ripple_start", Agreement::place},
    {"ripple_extent", Agreement::place},
    {"shock_position", Agreement::place},
    {"shock_height"},
    {"newton_iterations", Agreement::effort},
    {"pivoted_steps", Agreement::effort},
    {"estimate_dx", Agreement::estimate, 2},
    {"estimate_dt", Agreement::estimate, 2},
    {"momentum", Agreement::ordinary, 2},
    {"momentum_drift", Agreement::ordinary, 2},
    {"dt", Agreement::effort, 2},
    {"interpolated_samples", Agreement::estimate, 3},
});
inline constexpr auto series_columns = column_names(series_table);
/// The width of a row in folder format 1.
inline constexpr std::size_t first_series_width = 31;

/// Of the keys that add a user's own column.
inline constexpr std::string_view measure_prefix = "measure.";

/// The columns above, and then the user's. They last as long as the program.
std::span<const std::string_view> series_columns_with(const std::vector<std::string>& measures);

/// Each row of `series`, followed by its share of `measured`.
NumberTable series_with(std::vector<double> series, const std::vector<std::string>& measures,
                        std::span<const double> measured);

/// Tables of fixed steps end before `dt`, so that they still join with the `dt` of runs.csv.
inline std::size_t series_width(bool is_adaptive) {
  return series_columns.size() - (is_adaptive ? 0 : 2);
}

inline bool is_series_width(std::size_t width) {
  return width >= first_series_width && width <= series_columns.size();
}

/// A column's name, looked up at compile time.
struct SeriesColumn {
  std::size_t index = 0;

  consteval SeriesColumn(const char* name) {
    while (series_columns.at(index) != name) ++index;
  }
};

struct SeriesRow {
  std::array<double, series_columns.size()> cells{};

  SeriesRow() { cells.fill(not_applicable); }
  double& operator[](SeriesColumn column) { return cells[column.index]; }
};

}  // namespace compacton
