#include "host/scheduler/workers.hpp"

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <utility>

#include <fmt/format.h>
#include "compacton/error.hpp"
#include "host/machine/chore_pool.hpp"
#include "host/machine/memory.hpp"
#include "host/machine/threads.hpp"
#include "host/scheduler/live_run.hpp"
#include "host/scheduler/router.hpp"
#include "kernels/cpu/cpu_backend.hpp"
#include "kernels/cpu/shared_run.hpp"
#include "kernels/cuda/cuda_backend.hpp"

namespace compacton {
namespace {

/// For the CPU alone.
class QueueSource final : public kernels::TaskSource {
 public:
  explicit QueueSource(Job& job) : job_(&job) {}

  std::unique_ptr<kernels::Task> next(bool /*may_wait*/) override {
    std::optional<RunSpec> run = job_->stop ? std::nullopt : job_->queue->next();
    return run ? std::make_unique<LiveRun>(*std::move(run), *job_) : nullptr;
  }

  void share_out(std::size_t count, const std::function<void(std::size_t)>& chore) override {
    for (std::size_t i = 0; i < count; ++i) chore(i);
  }

 private:
  Job* job_;
};

/// What the workers share if some are devices.
struct Routing {
  WorkClock wall_clock;
  WorkClock* clock;
  Router router;
  ChorePool chores;

  Routing(Job& job, const Workers& workers, int count, int cores)
      : clock(workers.clock != nullptr ? workers.clock : &wall_clock),
        router(job, static_cast<int>(workers.devices.size()), count, *clock),
        chores(cores) {}
};

class RoutedSource final : public kernels::TaskSource {
 public:
  RoutedSource(Routing& routing, int worker, std::function<void()> pastime)
      : routing_(&routing), worker_(worker), pastime_(std::move(pastime)) {}
  ~RoutedSource() override { routing_->clock->leave(); }

  std::unique_ptr<kernels::Task> next(bool may_wait) override {
    for (;; routing_->clock->rest(pastime_)) {
      std::unique_ptr<kernels::Task> task = routing_->router.next(worker_);
      if (task || !may_wait || routing_->router.is_over()) return task;
    }
  }

  kernels::Tasks several(std::size_t most, bool may_wait) override {
    for (;; routing_->clock->rest(pastime_)) {
      kernels::Tasks tasks = routing_->router.several(worker_, most, routing_->chores);
      if (!tasks.empty() || !may_wait || routing_->router.is_over()) return tasks;
    }
  }

  void share_out(std::size_t count, const std::function<void(std::size_t)>& chore) override {
    routing_->chores.share_out(count, chore);
  }

 private:
  Routing* routing_;
  int worker_;
  std::function<void()> pastime_;
};

void drive_device(const Workers& workers, int worker, Routing& routing, Job& job) {
  RoutedSource source(routing, worker,
                      [] { std::this_thread::sleep_for(std::chrono::milliseconds(1)); });
  const std::size_t share =
      (std::min(job.settings.most_live, job.settings.runs) + workers.devices.size() - 1) /
      workers.devices.size();
  try {
    kernels::cuda::work(source, workers.devices[worker],
                        {share, workers.most_blocks, workers.patience});
  } catch (const kernels::cuda::DeviceError& error) {
    if (!workers.outlives_devices) throw;
    routing.router.give_up_on(worker);
    job.sink->note(
        fmt::format("warning: GPU {} failed: {}. Its runs go on elsewhere, from their checkpoints.",
                    workers.devices[worker], error.what()));
  }
}

/// The runs that failed devices have dropped, and then the rest of the queue.
class LeftOverQueue final : public RunQueue {
 public:
  LeftOverQueue(Job& job, std::deque<RunSpec> dropped)
      : job_(&job), rest_(std::exchange(job.queue, this)), dropped_(std::move(dropped)) {}
  ~LeftOverQueue() override { job_->queue = rest_; }

  std::optional<RunSpec> next() override {
    const std::size_t index = taken_++;
    return index < dropped_.size() ? std::move(dropped_[index]) : rest_->next();
  }

 private:
  Job* job_;
  RunQueue* rest_;
  std::deque<RunSpec> dropped_;
  std::atomic<std::size_t> taken_ = 0;
};

class WorkerThreads {
 public:
  explicit WorkerThreads(Job& job) : job_(&job) {}

  void guarded(const std::function<void()>& action) {
    try {
      action();
    } catch (...) {
      job_->stop = true;
      const std::scoped_lock lock(mutex_);
      if (!error_) error_ = std::current_exception();
    }
  }

  /// False if the system refuses the thread.
  bool start(std::function<void()> work) {
    return try_to_start(threads_, [this, work = std::move(work)] {
      guarded(work);
      const std::scoped_lock lock(mutex_);
      ++finished_;
      changed_.notify_one();
    });
  }

  bool finishes_within(double seconds) {
    std::unique_lock lock(mutex_);
    return changed_.wait_for(lock, std::chrono::duration<double>(seconds),
                             [this] { return finished_ == threads_.size(); });
  }

  void join() {
    for (std::thread& thread : threads_) thread.join();
    if (error_) std::rethrow_exception(error_);
  }

 private:
  Job* job_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<std::thread> threads_;
  std::size_t finished_ = 0;
  std::exception_ptr error_;
};

}  // namespace

std::size_t runs_that_fit(double run_memory) {
  return static_cast<std::size_t>(std::clamp(0.8 * usable_memory() / (run_memory + 1), 1.0, 1e9));
}

void Workers::execute(Job& job, const std::function<void()>& tick, double tick_seconds) const {
  if (job.settings.runs == 0) return;
  job.settings.most_live = runs_that_fit(job.settings.largest_run_memory);
  job.settings.partition = devices.empty() ? partition : RingPartition::device;
  job.settings.instructions = instructions;
  const int gpus = job.settings.needs_cpu || job.analyse ? 0 : static_cast<int>(devices.size());
  if (job.settings.needs_cpu && !devices.empty())
    job.sink->note("warning: a scheme of this sweep has no GPU kernels, so the CPU computes it.");
  const int asked = gpus == 0 || cpu_steps_too ? threads : 0;
  const int affordable =
      threads_that_fit(threads, std::min(job.settings.runs, job.settings.most_live),
                       job.settings.largest_run_memory);
  const int cores = std::min(asked, affordable);
  const auto owners = static_cast<int>(std::min<std::size_t>(
      {job.settings.runs, job.settings.most_live, static_cast<std::size_t>(cores)}));
  kernels::cpu::SharedRuns shared_runs(owners);
  std::optional<Routing> routing;
  if (gpus > 0) routing.emplace(job, *this, gpus + owners, affordable);

  const auto step_on_cpu = [&](int owner) {
    if (job.analyse) {
      const kernels::cpu::UseInstructions chosen(instructions);
      for (std::optional<RunSpec> run; !job.stop && (run = job.queue->next());) job.analyse(*run);
      return;
    }
    std::unique_ptr<kernels::TaskSource> source = std::make_unique<QueueSource>(job);
    if (routing)
      source = std::make_unique<RoutedSource>(*routing, gpus + owner,
                                              [&shared_runs] { shared_runs.help_briefly(); });
    kernels::cpu::work(*source, instructions, shared_runs);
  };
  WorkerThreads pool(job);
  const auto work_on_cpu = [&](int core) {
    if (core < owners) {
      pool.guarded([&] { step_on_cpu(core); });
      shared_runs.retire();
    }
    shared_runs.help();
  };
  int started = 0;
  pool.guarded([&] {
    int drivers = 0;
    while (drivers < gpus &&
           pool.start([&, drivers] { drive_device(*this, drivers, *routing, job); }))
      ++drivers;
    while (started < cores && pool.start([&, started] { work_on_cpu(started); })) ++started;
    if (drivers + started == 0)
      throw MachineError("no thread could be started. See the limits that `ulimit -a` prints.");
    if (drivers + started < gpus + asked) {
      job.sink->note(fmt::format("warning: this process's limits leave room for {} of {} threads.",
                                 drivers + started, gpus + asked));
    }
  });
  for (int absent = started; absent < owners; ++absent) shared_runs.retire();
  do {
    pool.guarded(tick);
  } while (!pool.finishes_within(tick_seconds));
  pool.join();

  std::optional<std::deque<RunSpec>> dropped = routing ? routing->router.abandoned() : std::nullopt;
  if (!dropped) return;
  routing.reset();
  LeftOverQueue left_over(job, *std::move(dropped));
  Workers cpu_alone = *this;
  cpu_alone.devices = {};
  cpu_alone.partition = RingPartition::device;
  cpu_alone.execute(job, tick, tick_seconds);
}

}  // namespace compacton
