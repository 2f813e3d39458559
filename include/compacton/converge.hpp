// Refines each run of a sweep until chosen quantities are known, each with its error bar.
#pragma once

#include <cmath>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "compacton/run.hpp"

namespace compacton {

struct ConvergenceGoal {
  /// Numeric results of runs.csv, or "peakK.COLUMN". By default the extremes and the free peaks.
  std::vector<std::string> quantities = {};
  double error = 1e-4;     ///< Relative for a value above 1, and otherwise absolute.
  std::string limit = {};  ///< A key to take to zero along with dx and dt.
  double budget_seconds = 600;
  /// No rung is added whose points times steps would pass this. It is the same on every machine.
  double largest_run = HUGE_VAL;
};

/// Reads "90", "90s", "10m", "2h" or "1d". Throws InputError.
double seconds_in(std::string_view duration);

/// Only the first two can have a value.
enum class Convergence { converged, budget, diverges, chaotic, unstable };

std::string_view name_of(Convergence finding);

struct Answer {
  std::string run_id;
  std::vector<std::string> labels, swept_values;
  std::string quantity;
  double value = not_applicable;
  double error = not_applicable;
  double order = not_applicable;  ///< As observed.
  Convergence finding = Convergence::budget;
  std::size_t runs = 0;
  std::string reason = {};  ///< Why it has not converged.
};

/// Such as "61.41483(1)". The bracket holds the error in the last digit, and covers its rounding.
std::string with_error_bar(double value, double error);

/// Over the runs that differ only in the keys of `study.average`.
struct EnsembleMean {
  std::vector<std::string> swept_values;
  std::string quantity;
  double mean = not_applicable;
  double sampling_error = not_applicable;  ///< The standard error, which only more members lessen.
  double grid_error = not_applicable;
  std::size_t count = 0, runs = 0;            ///< The members that have a value, and all of them.
  Convergence finding = Convergence::budget;  ///< The worst of theirs.
  std::string reason = {};
};

struct Answers {
  std::vector<std::string> label_names, swept_keys;
  std::vector<Answer> rows;
  Summary summary;  ///< Of every run on the ladders.
  std::vector<std::string> keys_of_means = {};
  std::vector<EnsembleMean> means = {};
};

/// Writes answers.csv and ladders.csv beside the usual tables, and for an ensemble means.csv.
Answers converge(const Sweep& sweep, const ConvergenceGoal& goal,
                 const std::filesystem::path& folder, const RunOptions& options = {});

}  // namespace compacton
