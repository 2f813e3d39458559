// Runs that are computed together, longest first.
#pragma once

#include <functional>
#include <vector>

#include "compacton/run.hpp"
#include "host/cases/sweep_contents.hpp"
#include "host/machine/stopwatch.hpp"
#include "host/scheduler/job.hpp"
#include "host/scheduler/workers.hpp"

namespace compacton {

struct Batch {
  std::vector<ListedRun> runs;
  std::function<RunSpec(std::size_t combination)> make;
};

/// The sweep must outlive the batch.
Batch batch_of(const Sweep::Contents& sweep, Shard shard = {});
/// Runs that repeat are listed once.
Batch batch_of(std::vector<RunSpec> runs, const OutputSettings& output);

class BatchQueue final : public RunQueue {
 public:
  explicit BatchQueue(Batch batch);

  std::optional<RunSpec> next() override;
  JobSettings settings(const OutputSettings& output) const;
  std::size_t size() const { return batch_.runs.size(); }
  double cost() const { return cost_; }

 private:
  Batch batch_;
  double cost_ = 0;
  std::atomic<std::size_t> taken_ = 0;
};

/// Passes progress to the caller, and the caller's wish to stop to the job.
class Watch {
 public:
  Watch(const BatchQueue& queue, Job& job, const RunOptions& options);

  void tick();
  void report() const;

 private:
  const BatchQueue* queue_;
  Job* job_;
  const RunOptions* options_;
  Stopwatch since_start_, since_report_;
};

void run_in_memory(Batch batch, const OutputSettings& output, const Workers& workers,
                   const std::function<void(RunResult)>& receive, const RunOptions& options = {});

}  // namespace compacton
