// One row of series.csv. To add a diagnostic, add its column here and fill it in recorder.cpp.
#pragma once

#include <array>
#include <string_view>

#include "compacton/result.hpp"

namespace compacton {

inline constexpr auto series_columns = std::to_array<std::string_view>({"t",
                                                                        "u_min",
                                                                        "u_max",
                                                                        "mass",
                                                                        "mass_drift",
                                                                        "energy",
                                                                        "energy_drift",
                                                                        "cos_moment",
                                                                        "cos_moment_drift",
                                                                        "sin_moment",
                                                                        "sin_moment_drift",
                                                                        "error_max",
                                                                        "error_l2",
                                                                        "short_wave_share",
                                                                        "radiation_length",
                                                                        "radiation_rms",
                                                                        "radiation_max_forward",
                                                                        "radiation_max_backward",
                                                                        "radiation_leading_edge",
                                                                        "radiation_front_forward",
                                                                        "radiation_front_backward",
                                                                        "radiation_wrapped",
                                                                        "peaks",
                                                                        "ripple_mass",
                                                                        "ripple_abs_mass",
                                                                        "ripple_start",
                                                                        "ripple_extent",
                                                                        "shock_position",
                                                                        "shock_height",
                                                                        "newton_iterations",
                                                                        "pivoted_steps"});

/// The last columns are counts that runs.csv already has as totals.
inline constexpr std::size_t series_counts = 2;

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
