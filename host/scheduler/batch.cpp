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

BatchQueue::BatchQueue(Batch batch) : batch_(std::move(batch)) {
  std::stable_sort(batch_.runs.begin(), batch_.runs.end(),
                   [](const ListedRun& a, const ListedRun& b) { return a.cost > b.cost; });
  for (const ListedRun& run : batch_.runs) cost_ += run.cost;
}

std::optional<RunSpec> BatchQueue::next() {
  const std::size_t index = taken_++;
  if (index >= size()) return std::nullopt;
  return batch_.make(batch_.runs[index].combination);
}

JobSettings BatchQueue::settings(const OutputSettings& output) const {
  JobSettings settings{.output = output, .runs = size()};
  for (const ListedRun& run : batch_.runs) {
    settings.largest_run_memory = std::max(settings.largest_run_memory, run.memory);
    settings.needs_cpu = settings.needs_cpu || run.has_own_stepping;
  }
  return settings;
}

Watch::Watch(const BatchQueue& queue, Job& job, const RunOptions& options)
    : queue_(&queue), job_(&job), options_(&options) {}

void Watch::tick() {
  if (options_->should_stop && options_->should_stop()) job_->stop = true;
  if (since_report_.seconds() < 0.1) return;
  since_report_ = {};
  if (job_->runs_done < queue_->size()) report();
}

void Watch::report() const {
  if (!options_->on_progress || queue_->size() == 0) return;
  const double done = job_->work_done;
  const bool is_over = job_->runs_done == queue_->size();  // The sums of work have rounding.
  const double left = is_over ? 0 : std::max(0.0, queue_->cost() - done - job_->work_spared);
  const double seconds = since_start_.seconds();
  options_->on_progress({job_->runs_done, queue_->size(), 1 - left / queue_->cost(), seconds,
                         done > 0 ? seconds * left / done : not_applicable});
}

void run_in_memory(Batch batch, const OutputSettings& output, const Workers& workers,
                   const std::function<void(RunResult)>& receive, const RunOptions& options) {
  BatchQueue queue(std::move(batch));
  CallbackSink sink(receive);
  Job job{&queue, &sink, queue.settings(output)};
  Watch watch(queue, job, options);
  workers.execute(job, [&] { watch.tick(); });
  watch.report();
}

}  // namespace compacton
