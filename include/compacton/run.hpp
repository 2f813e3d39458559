// Running a sweep, into memory or into a result folder.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "compacton/cluster.hpp"
#include "compacton/hardware.hpp"
#include "compacton/result.hpp"
#include "compacton/sweep.hpp"

namespace compacton {

struct ProgressReport {
  std::size_t runs_done = 0;
  std::size_t runs = 0;
  double fraction = 0;  ///< Of the estimated work.
  double seconds = 0;
  double seconds_left = not_applicable;
};

/// The callbacks are called on the thread that called `run`.
struct RunOptions {
  Hardware hardware;
  std::function<void(const ProgressReport&)> on_progress;
  std::function<void(const std::string&)> on_note;
  /// Polled many times a second. Once it is true, live runs are checkpointed and `run` returns.
  std::function<bool()> should_stop;

  // These apply to result folders only.
  Shard shard;
  bool recompute = false;  ///< Discards what the folder holds.
  double checkpoint_seconds = 60;
  const Cluster* cluster = nullptr;
};

struct RunSummary {
  std::string id;
  std::vector<std::string> labels, swept_values;
  Verdict verdict;
  std::string cured_by;
  Grade grade = {};
  Verification verification = {};
  double error_mu = not_applicable;  ///< How far mu moves the last state, over max |u|.
  std::string advice = {};           ///< Overrides to try, such as "mu=1e-4 rule=tr-bdf2".
};

/// Runs that differ only in the keys of `study.average`.
struct EnsembleSummary {
  Parameters shared;  ///< The other swept keys.
  std::size_t runs = 0, failed = 0;
  /// Quantiles of `t_failure`, among the runs that failed.
  double q05 = not_applicable, median = not_applicable, q95 = not_applicable;
};

struct Summary {
  std::vector<std::string> label_names, swept_keys;
  std::vector<RunSummary> runs;  ///< Those with a verdict, in sweep order.
  std::size_t computed = 0;      ///< The rest were already in the folder.
  bool interrupted = false;
  double seconds = 0;
  std::string hardware;
  std::vector<std::string> advice = {};  ///< What to try, if runs are unstable or not good.
  /// Of damage in the folder, and of tables under other names, where no `on_note` was told.
  std::vector<std::string> warnings = {};
  std::vector<EnsembleSummary> ensembles = {};
};

/// Returns the finished runs in sweep order.
std::vector<RunResult> run(const Sweep& sweep, const RunOptions& options = {});

/// Hands over each run as it finishes, one at a time, from a worker thread.
void run_each(const Sweep& sweep, const std::function<void(RunResult)>& receive,
              const RunOptions& options = {});

/// Writes the tables and fields, and continues from whatever the folder already holds.
Summary run_to_folder(const Sweep& sweep, const std::filesystem::path& folder,
                      const RunOptions& options = {});

/// Writes the main tables of the runs that a folder has finished into another, new folder. The
/// sweep may still be running, or have been killed.
Summary tables_so_far(const std::filesystem::path& folder, const std::filesystem::path& target);

/// Leaves the folder of a killed sweep as an interrupted one would have: with its tables.
Summary tables_after_kill(const std::filesystem::path& folder);

/// Joins the folders of all shards of one sweep, or of one `floquet` or `lyapunov`.
Summary merge(const std::vector<std::filesystem::path>& shards,
              const std::filesystem::path& folder);

}  // namespace compacton
