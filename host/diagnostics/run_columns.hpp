// The columns of runs.csv that are not labels or parameters.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>
#include "host/diagnostics/series.hpp"

namespace compacton {

/// The errors that `--verify` finds in a small wave on a level, over that wave's own height.
struct SmallWaveErrors {
  double from_dx = not_applicable, from_dt = not_applicable;
};

/// What is known of a finished run, without its long tables.
struct RunFacts {
  std::string id;
  Parameters parameters;
  Verdict verdict;
  std::int64_t steps = 0;
  std::int64_t newton_iterations = 0;
  std::int64_t pivoted_steps = 0;
  double wall_seconds = 0;
  std::string backend;
  std::string numerics;
  NumberTable last_row;
  std::string cured_by;              ///< From its reruns, which are stored apart.
  Verification verification;         ///< Likewise.
  double error_mu = not_applicable;  ///< Likewise.
  SmallWaveErrors of_small_wave;     ///< Likewise.
  std::string advice;                ///< From the whole sweep.
  Grade grade;
  AdaptiveSteps adaptive;
  Parameters summaries;  ///< From its series and peaks.

  Grid grid() const;
};

struct RunColumn : TableColumn {
  std::function<Value(const RunFacts&)> cell;  ///< NaN is an empty cell.

  bool is_numeric() const;
};

/// In order. A new column goes at the end, before those of the user's `measures`.
std::vector<RunColumn> run_columns(const std::vector<std::string>& measures = {});

/// Goes before the name of a column that is newer than a user's label of the same name.
inline constexpr std::string_view yielding_prefix = "result.";

/// Of runs.csv, by its exact name.
std::optional<RunColumn> find_run_column(std::string_view name);
/// As a user may type it: in any letter case, and a measurement also by its key.
std::optional<RunColumn> find_typed_column(std::string_view typed,
                                           const std::vector<std::string>& measures);

inline std::string_view status_of(const Verdict& verdict) {
  return verdict.completed() ? "completed" : "unstable";
}

}  // namespace compacton
