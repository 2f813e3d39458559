#include "host/studies/driver/analysis.hpp"

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <mutex>

#include "host/cases/keys.hpp"
#include "host/input/refuse.hpp"
#include "host/machine/stopwatch.hpp"
#include "host/machine/threads.hpp"
#include "host/results/tables.hpp"
#include "kernels/cpu/cpu_backend.hpp"

namespace compacton {
namespace {

constexpr double seconds_worth_a_sync = 10;  // A damaged file is noticed, and computed again.

Plan plan_of_analysis(const Sweep::Contents& sweep, const RunOptions& options) {
  if (options.shard.count != 1) refuse("--shard", "this study cannot be sharded");
  Plan plan = plan_of(sweep, {});
  plan.reference.reset();
  return plan;
}

/// Calls `work` with each number below `count`, while this thread calls `tick` with how many are
/// done. The first error stops the others, and is rethrown.
std::size_t share_while_ticking(std::size_t count, int threads, std::atomic<bool>& stop,
                                const std::function<void(std::size_t)>& work,
                                const std::function<void(std::size_t)>& tick) {
  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> done = 0;
  std::mutex mutex;
  std::condition_variable ended;
  std::exception_ptr error;
  std::size_t idle = 0;
  const auto guarded = [&](const std::function<void()>& action) {
    try {
      action();
    } catch (const Interrupted&) {
      stop = true;
    } catch (...) {
      const std::scoped_lock lock(mutex);
      if (!error) error = std::current_exception();
      stop = true;
    }
  };
  const auto serve = [&] {
    guarded([&] {
      for (std::size_t index = next++; index < count && !stop; index = next++, ++done) work(index);
    });
    const std::scoped_lock lock(mutex);
    ++idle;
    ended.notify_one();
  };
  std::vector<std::thread> workers;
  while (std::ssize(workers) < threads && try_to_start(workers, serve)) {
  }
  if (workers.empty()) serve();
  for (bool is_over = false; !is_over;) {
    {
      std::unique_lock lock(mutex);
      is_over = ended.wait_for(lock, std::chrono::milliseconds(20),
                               [&] { return idle >= workers.size(); });
    }
    guarded([&] { tick(done); });
  }
  for (std::thread& worker : workers) worker.join();
  if (error) std::rethrow_exception(error);
  return done;
}

}  // namespace

Analysis::Analysis(const Sweep::Contents& sweep, const std::filesystem::path& root,
                   std::string question, const RunOptions& options)
    : sweep_(&sweep),
      options_(&options),
      question_(std::move(question)),
      job_(root, plan_of_analysis(sweep, options), options) {}

std::optional<NumberLists> Analysis::stored(const std::string& id) {
  return read_analysis(folder().layout().analyses() / id, question_);
}

void Analysis::store(const std::string& id, const NumberLists& lists) {
  write_analysis(
      folder().layout().analyses() / id, question_, lists,
      since_start_.seconds() > seconds_worth_a_sync ? Durability::synced : Durability::unsynced);
}

bool Analysis::complete(double bytes_a_run,
                        const std::function<bool(const NumberLists&)>& is_finished,
                        const std::function<void(const RunSpec&, const Effort&)>& analyse) {
  if (!job_.compute(batch_of(*sweep_))) return false;
  std::vector<std::size_t> waiting;
  for (std::size_t i = 0; i < sweep_->runs.size(); ++i) {
    const std::optional<NumberLists> lists = stored(sweep_->runs[i].id);
    if (!lists || !is_finished(*lists)) waiting.push_back(i);
  }
  std::ranges::stable_sort(waiting, std::greater(),
                           [this](std::size_t i) { return sweep_->runs[i].cost; });

  const Workers& workers = job_.workers();
  std::atomic<bool> stop = false;
  Effort effort{workers.instructions, {Solver::cpu, workers.instructions}, &stop};
  std::size_t threads = std::min(
      {static_cast<std::size_t>(workers.threads), runs_that_fit(bytes_a_run), waiting.size()});
  if (options_->hardware.backend == BackendChoice::cuda) {
    effort.solver = {Solver::cuda, {}, workers.devices.at(0)};
    threads = 1;
  }
  const Stopwatch watch;
  const auto work = [&](std::size_t index) {
    const kernels::cpu::UseInstructions use(workers.instructions);
    analyse(sweep_->run(waiting[index]), effort);
  };
  analysed_ = share_while_ticking(
      waiting.size(), static_cast<int>(threads), stop, work, [&](std::size_t done) {
        if (stop || waiting.empty()) return;
        const double share = static_cast<double>(done) / static_cast<double>(waiting.size());
        if (options_->on_progress)
          options_->on_progress({done, waiting.size(), share, watch.seconds(),
                                 done > 0 ? watch.seconds() * (1 / share - 1) : not_applicable});
        if (options_->should_stop && options_->should_stop()) stop = true;
      });
  if (analysed_ < waiting.size()) job_.interrupt();
  return analysed_ == waiting.size();
}

RunName Analysis::name_of(std::size_t index) const {
  const RunSpec run = sweep_->run(index);
  return {run.id, sweep_->space.labels(sweep_->runs[index].combination),
          values_of(run.parameters, sweep_->swept_keys)};
}

Summary Analysis::finish(const StudyTables& study) {
  Summary summary = job_.finish(study);
  summary.computed = analysed_;
  return summary;
}

}  // namespace compacton
