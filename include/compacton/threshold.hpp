// The value of one key at which runs start to survive.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "compacton/run.hpp"

namespace compacton {

struct ThresholdSearch {
  std::string key = "mu";
  Value from = 0.0;
  Value to = 0.0;
  double precision = 0.02;  ///< The relative width of the final bracket.
  int scan = 8;             ///< Values in the first round, ends included.
  int per_round = 1;        ///< Values inside each bracket in later rounds.
  /// What a run must meet to survive, such as "quality=good" or "error_max<1e-4".
  std::vector<std::string> requirements = {};
};

enum class Finding { threshold, non_monotone, all_stable, all_unstable };

std::string_view name_of(Finding finding);

struct Threshold {
  std::vector<std::string> swept_values;
  Finding finding = Finding::threshold;
  double unstable_at = not_applicable;
  double stable_at = not_applicable;
  /// If survival is not monotone, the values tried at which the verdict flips again.
  std::vector<double> other_flips;
  std::size_t runs = 0;
  double t_failure = not_applicable;  ///< Of the run at `unstable_at`.
};

struct Thresholds {
  std::vector<std::string> swept_keys;
  std::vector<Threshold> rows;  ///< One per combination of the other keys.
  Summary summary;
};

/// Writes thresholds.csv beside the usual tables of every run tried.
Thresholds find_thresholds(const Case& source, const ThresholdSearch& search,
                           const std::filesystem::path& folder, const RunOptions& options = {});

}  // namespace compacton
