// What `floquet` and `lyapunov` share: the runs themselves, and then an analysis of each.
#pragma once

#include "compacton/stability.hpp"
#include "host/machine/stopwatch.hpp"
#include "host/stability/effort.hpp"
#include "host/storage/analysis_file.hpp"
#include "host/storage/csv.hpp"
#include "host/storage/own_files.hpp"
#include "host/studies/driver/folder_job.hpp"

namespace compacton {

class Analysis {
 public:
  /// `question` tells stored analyses from those of another goal.
  Analysis(const Sweep::Contents& sweep, const std::filesystem::path& root, std::string question,
           const RunOptions& options);

  /// Calls `analyse` with each run that is not `finished`, on as many threads as fit. Returns
  /// whether all are done.
  bool complete(double bytes_a_run, const std::function<bool(const NumberLists&)>& is_finished,
                const std::function<void(const RunSpec&, const Effort&)>& analyse);

  Folder& folder() { return job_.folder(); }
  std::optional<NumberLists> stored(const std::string& id);
  void store(const std::string& id, const NumberLists& lists);

  RunName name_of(std::size_t index) const;

  Summary finish(const StudyTables& study);

 private:
  const Sweep::Contents* sweep_;
  const RunOptions* options_;
  std::string question_;
  FolderJob job_;
  Stopwatch since_start_;
  std::size_t analysed_ = 0;
};

}  // namespace compacton
