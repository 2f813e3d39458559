// The driver of every study. It computes batches into a result folder, in this process and on any
// ranks that serve it.
#pragma once

#include "host/results/publish.hpp"
#include "host/scheduler/batch.hpp"

namespace compacton {

class FolderJob {
 public:
  FolderJob(const std::filesystem::path& root, Plan plan, const RunOptions& options);
  /// For reruns with other output settings, in a folder inside the parent's state.
  FolderJob(FolderJob& parent, const OutputSettings& output);

  Folder& folder() { return folder_; }
  /// Keeps what the old plan has learnt of the hardware and from `--verify`.
  void replan(Plan plan);
  /// Computes the runs that the folder lacks. False once the job has been interrupted.
  bool compute(Batch batch);
  /// The same for the plan's question. From here on, the summary counts analyses and not runs.
  bool analyse(Batch batch);
  /// After an interruption that was the study's own doing.
  void go_on() { interrupted_ = false; }
  /// Writes the tables, with those of the study unless it was interrupted.
  Summary finish(const StudyTables& study = {});

 private:
  Plan with_hardware(Plan plan) const;
  std::string hardware() const;
  void record_hardware(const std::vector<std::string>& ids);
  bool execute(Batch batch, const std::string& question);
  void note(const std::string& text) const;

  const RunOptions* options_;
  FolderJob* parent_ = nullptr;
  Workers workers_;
  bool has_used_gpu_ = false;
  Folder folder_;
  std::size_t computed_ = 0;
  bool interrupted_ = false;
};

}  // namespace compacton
