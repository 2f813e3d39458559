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
    std::optional<RunSpec> run = job_->stop ? std::nullopt : job_->next_run();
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

}  // namespace

std::size_t runs_that_fit(double run_memory) {
  return static_cast<std::size_t>(std::clamp(0.8 * usable_memory() / (run_memory + 1), 1.0, 1e9));
}

std::string Workers::cpu_description() const {
  return fmt::format("{} CPU thread{} ({})", threads, threads == 1 ? "" : "s",
                     name_of(instructions));
}

void Workers::execute(Job& job, const Tick& tick, double tick_seconds) const {
  if (job.settings.runs == 0) return;
  job.settings.most_live = runs_that_fit(job.settings.largest_run_memory);
  job.settings.partition = devices.empty() ? partition : RingPartition::device;
  job.settings.instructions = instructions;
  const int gpus = job.settings.needs_cpu || job.analyse ? 0 : static_cast<int>(devices.size());
  if (job.settings.needs_cpu && !devices.empty())
    job.sink->note(
        "warning: a scheme or a grid of this sweep has no GPU kernels, so the CPU computes it. A "
        "GPU takes no Fourier scheme. With a system, 866, ends or a lattice, every run needs "
        "48 to 20,000 points, and with ends at least 51 to 83, by its derivatives.");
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
      for (std::optional<RunSpec> run; !job.stop && (run = job.next_run());) job.analyse(*run);
      return;
    }
    std::unique_ptr<kernels::TaskSource> source = std::make_unique<QueueSource>(job);
    if (routing)
      source = std::make_unique<RoutedSource>(*routing, gpus + owner,
                                              [&shared_runs] { shared_runs.help_briefly(); });
    kernels::cpu::work(*source, instructions, shared_runs);
  };
  std::vector<std::thread> pool;
  std::mutex mutex;
  std::condition_variable changed;
  std::size_t ended = 0;
  const auto start = [&](const std::function<void()>& work) {
    return try_to_start(pool, [&, work] {
      job.guarded(work);
      const std::scoped_lock lock(mutex);
      ++ended;
      changed.notify_one();
    });
  };
  const auto work_on_cpu = [&](int core) {
    if (core < owners) {
      job.guarded([&] { step_on_cpu(core); });
      shared_runs.retire();
    }
    shared_runs.help();
  };
  int started = 0;
  job.guarded([&] {
    int drivers = 0;
    while (drivers < gpus && start([&, drivers] { drive_device(*this, drivers, *routing, job); }))
      ++drivers;
    while (started < cores && start([&, started] { work_on_cpu(started); })) ++started;
    if (drivers + started == 0)
      throw MachineError("no thread could be started. See the limits that `ulimit -a` prints.");
    if (drivers + started < gpus + asked) {
      job.sink->note(fmt::format("warning: this process's limits leave room for {} of {} threads.",
                                 drivers + started, gpus + asked));
    }
  });
  for (int absent = started; absent < owners; ++absent) shared_runs.retire();
  for (bool is_over = false; !is_over;) {
    job.guarded(tick);
    std::unique_lock lock(mutex);
    is_over = changed.wait_for(lock, std::chrono::duration<double>(tick_seconds),
                               [&] { return ended == pool.size(); });
  }
  for (std::thread& thread : pool) thread.join();
  if (job.first_error) std::rethrow_exception(job.first_error);

  std::optional<std::deque<RunSpec>> dropped = routing ? routing->router.abandoned() : std::nullopt;
  if (!dropped) return;
  routing.reset();
  // The runs that failed devices have dropped come first, and then the rest.
  job.next_run = [left = *std::move(dropped), taken = std::make_shared<std::atomic<std::size_t>>(),
                  rest = job.next_run] {
    const std::size_t index = (*taken)++;
    return index < left.size() ? left[index] : rest();
  };
  Workers cpu_alone = *this;
  cpu_alone.devices = {};
  cpu_alone.partition = RingPartition::device;
  cpu_alone.execute(job, tick, tick_seconds);
}

}  // namespace compacton
