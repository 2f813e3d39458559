// Runs that are computed together.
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

/// It takes the longest runs first.
Job job_of(Batch batch, RunSink& sink, const OutputSettings& output);

/// Calls `execute` with a tick, which passes the job's progress to the caller, and the caller's
/// wish to stop to the job.
void watch(Job& job, const RunOptions& options, const std::function<void(const Tick&)>& execute);

void run_in_memory(Batch batch, const OutputSettings& output, const Workers& workers,
                   const std::function<void(RunResult)>& receive, const RunOptions& options = {});

}  // namespace compacton
