#include "host/scheduler/batch.hpp"

#include <algorithm>
#include <mutex>
#include <unordered_set>

namespace compacton {
namespace {

class CallbackSink final : public RunSink {
 public:
  explicit CallbackSink(const std::function<void(RunResult)>& receive) : receive_(&receive) {}

  void finish(RunResult result) override {
    const std::scoped_lock lock(mutex_);
    (*receive_)(std::move(result));
  }

 private:
  const std::function<void(RunResult)>* receive_;
  std::mutex mutex_;
};

}  // namespace

Batch batch_of(const Sweep::Contents& sweep, Shard shard) {
  Batch batch{{}, [&sweep](std::size_t combination) { return sweep.space.run(combination); }};
  const std::vector<int> owners = sweep.shards(shard);
  for (std::size_t i = 0; i < owners.size(); ++i) {
    if (owners[i] == shard.index) batch.runs.push_back(sweep.runs[i]);
  }
  return batch;
}

Batch batch_of(std::vector<RunSpec> runs, const OutputSettings& output) {
  Batch batch;
  std::unordered_set<std::string> ids;
  for (std::size_t i = 0; i < runs.size(); ++i) {
    if (ids.insert(runs[i].id).second) batch.runs.push_back(listing_of(runs[i], i, output));
  }
  batch.make = [runs = std::move(runs)](std::size_t i) { return runs[i]; };
  return batch;
}

Job job_of(Batch batch, RunSink& sink, const OutputSettings& output) {
  std::ranges::stable_sort(batch.runs, std::greater(), &ListedRun::cost);
  JobSettings settings{.output = output, .runs = batch.runs.size()};
  double work = 0;
  for (const ListedRun& run : batch.runs) {
    settings.largest_run_memory = std::max(settings.largest_run_memory, run.memory);
    settings.needs_cpu = settings.needs_cpu || run.needs_cpu;
    work += run.cost;
  }
  const auto taken = std::make_shared<std::atomic<std::size_t>>();
  return {[batch = std::move(batch), taken]() -> std::optional<RunSpec> {
            const std::size_t index = (*taken)++;
            if (index >= batch.runs.size()) return std::nullopt;
            return batch.make(batch.runs[index].combination);
          },
          &sink, std::move(settings), work};
}

void watch(Job& job, const RunOptions& options, const std::function<void(const Tick&)>& execute) {
  const std::size_t runs = job.settings.runs;
  const Stopwatch since_start;
  const auto report = [&] {
    if (!options.on_progress || runs == 0) return;
    const double done = job.work_done;
    const bool is_over = job.runs_done == runs;  // The sums of work have rounding.
    const double left = is_over ? 0 : std::max(0.0, job.work - done - job.work_spared);
    const double seconds = since_start.seconds();
    options.on_progress({job.runs_done, runs, 1 - left / job.work, seconds,
                         done > 0 ? seconds * left / done : not_applicable});
  };
  Stopwatch since_report;
  execute([&] {
    if (options.should_stop && options.should_stop()) job.stop = true;
    if (since_report.seconds() < 0.1) return;
    since_report = {};
    if (job.runs_done < runs) report();
  });
  report();
}

void run_in_memory(Batch batch, const OutputSettings& output, const Workers& workers,
                   const std::function<void(RunResult)>& receive, const RunOptions& options) {
  CallbackSink sink(receive);
  Job job = job_of(std::move(batch), sink, output);
  watch(job, options, [&](const Tick& tick) { workers.execute(job, tick); });
}

}  // namespace compacton
