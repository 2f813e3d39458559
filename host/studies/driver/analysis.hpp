// A question that is asked of each run by itself, as `floquet`, `lyapunov` and `waves` do.
#pragma once

#include <istream>
#include <memory>

#include "compacton/stability.hpp"
#include "host/scheduler/workers.hpp"
#include "host/storage/checkpoint_file.hpp"
#include "host/storage/folder.hpp"
#include "host/storage/own_files.hpp"
#include "host/waves/effort.hpp"

namespace compacton {

/// For an analysis that takes long enough to need them.
struct AnalysisCheckpoints {
  std::optional<StoredAnalysis> last;
  double seconds_between;
  std::function<void(const StoredAnalysis&)> save;
};

/// Other ranks and `merge` make it again from its question alone, so that must hold its whole goal.
class Analysis {
 public:
  virtual ~Analysis() = default;
  /// "NAME VERSION: GOAL". Raise the version when what was stored is wrong, or laid out otherwise.
  virtual std::string question() const = 0;
  /// Called on any thread of any rank. Throws Interrupted if the effort is stopped.
  virtual NumberLists analyse(const RunSpec& run, const Effort& effort,
                              const AnalysisCheckpoints& checkpoints) const = 0;
  /// From the folder alone, once all its runs are analysed.
  virtual void write_tables(const Folder& folder, OwnFiles& files) = 0;
};

// These read the goal of a question.
std::unique_ptr<Analysis> floquet_analysis(std::istream& goal);
std::unique_ptr<Analysis> lyapunov_analysis(std::istream& goal);
std::unique_ptr<Analysis> waves_analysis(std::istream& goal);
/// Throws InputError if this program asks no such question.
std::unique_ptr<Analysis> analysis_for(const std::string& question);

/// Throws InputError for a discretisation that cannot be linearised.
void require_slopes(const Model& model);

/// Computes the runs, analyses those that the folder lacks, and writes the tables.
Summary analyse_sweep(Analysis& analysis, const Sweep::Contents& sweep, double bytes_a_run,
                      const std::filesystem::path& folder, const RunOptions& options);

/// Says each different warning once, with the first run that has it.
void tell_warnings(const std::vector<std::string>& warnings,
                   const std::function<const RunName&(std::size_t)>& name_of,
                   const Sweep::Contents& sweep, const RunOptions& options);

/// `analyse_sweep`, for an analysis that keeps what it has put into its tables.
auto findings_of(auto& analysis, const Sweep::Contents& sweep, double bytes_a_run,
                 const std::filesystem::path& folder, const RunOptions& options) {
  auto& found = analysis.findings();
  found.summary = analyse_sweep(analysis, sweep, bytes_a_run, folder, options);
  found.label_names = sweep.space.label_names();
  found.swept_keys = sweep.swept_keys;
  tell_warnings(
      found.warnings, [&](std::size_t i) -> const RunName& { return found.runs[i].first; }, sweep,
      options);
  return std::move(found);
}

/// Makes the job answer the question, if there is one, and call `done` once an answer is stored.
/// Returns the workers for the job.
Workers assign_analysis(const std::string& question, const FolderLayout& layout, Workers workers,
                        Job& job, std::function<void(const RunSpec&)> done);

bool is_analysed(const Folder& folder, const std::string& id);

struct AnalysedRun {
  RunName name;
  RunRecord record;
  NumberLists lists;
};

/// In sweep order.
void for_each_analysis(const Folder& folder, const std::function<void(const AnalysedRun&)>& visit);

}  // namespace compacton
