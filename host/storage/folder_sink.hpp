// Writes a worker's fields and checkpoints into a folder, and passes on each finished run's frame.
#pragma once

#include <functional>
#include <string>

#include <mutex>
#include "host/scheduler/job.hpp"
#include "host/storage/layout.hpp"

namespace compacton {

class FolderSink final : public RunSink {
 public:
  using Deliver = std::function<void(std::string)>;

  /// Both functions are called from worker threads.
  FolderSink(FolderLayout layout, OutputSettings output, Deliver deliver_frame,
             Deliver deliver_note);

  std::optional<Checkpoint> restore(const RunSpec& run) override;
  void save(const RunSpec& run, const Checkpoint& checkpoint) override;
  void save_end(const RunSpec& run, const Checkpoint& checkpoint) override;
  void finish(RunResult result) override;
  void note(const std::string& text) override { deliver_note_(text); }

 private:
  std::string end_id(const RunSpec& run) const;
  std::optional<Checkpoint> read(const std::filesystem::path& file, const RunSpec& run) const;

  std::mutex ends_mutex_;  ///< Runs that differ in t_end share a file.
  std::atomic<bool> has_continued_ = false;
  FolderLayout layout_;
  OutputSettings output_;
  Deliver deliver_frame_, deliver_note_;
};

}  // namespace compacton
