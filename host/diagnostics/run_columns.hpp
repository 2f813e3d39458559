// The columns of runs.csv that are not parameters.
#pragma once

#include <algorithm>
#include <array>
#include <string_view>

#include "host/diagnostics/series.hpp"

namespace compacton {

inline constexpr auto verdict_columns =
    std::to_array<std::string_view>({"status", "cause", "t_reached", "t_failure", "x_failure",
                                     "cured_by", "steps", "newton_iterations", "pivoted_steps"});

inline constexpr auto machine_columns =
    std::to_array<std::string_view>({"backend", "wall_seconds"});

inline bool is_result_column(std::string_view name) {
  const auto is_in = [name](const auto& columns) {
    return std::find(columns.begin(), columns.end(), name) != columns.end();
  };
  return name == "run_id" || is_in(verdict_columns) || is_in(series_columns) ||
         is_in(machine_columns);
}

inline std::string_view status_of(const Verdict& verdict) {
  return verdict.completed() ? "completed" : "unstable";
}

}  // namespace compacton
