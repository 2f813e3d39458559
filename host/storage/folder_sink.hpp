// Writes a worker's fields and checkpoints into a folder, and passes on each finished run's frame.
#pragma once

#include <functional>
#include <string>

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
  void finish(RunResult result) override;
  void note(const std::string& text) override { deliver_note_(text); }

 private:
  FolderLayout layout_;
  OutputSettings output_;
  Deliver deliver_frame_, deliver_note_;
};

}  // namespace compacton
