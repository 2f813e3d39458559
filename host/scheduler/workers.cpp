#include "host/scheduler/workers.hpp"

#include <algorithm>
#include <cfenv>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "host/machine/memory.hpp"
#include "host/scheduler/live_run.hpp"
#include "kernels/cpu/cpu_backend.hpp"
#include "kernels/cpu/team.hpp"
#include "kernels/cuda/cuda_backend.hpp"

namespace compacton {
namespace {

class JobSource final : public kernels::TaskSource {
 public:
  JobSource(Job& job, std::string backend) : job_(&job), backend_(std::move(backend)) {}

  std::unique_ptr<kernels::Task> next() override {
    std::optional<RunSpec> run = job_->stop ? std::nullopt : job_->queue->next();
    return run ? std::make_unique<LiveRun>(*std::move(run), *job_, backend_) : nullptr;
  }

 private:
  Job* job_;
  std::string backend_;
};

class Crew {
 public:
  explicit Crew(Job& job) : job_(&job) {}

  void guarded(const std::function<void()>& action) {
    try {
      action();
    } catch (...) {
      job_->stop = true;
      const std::scoped_lock lock(mutex_);
      if (!error_) error_ = std::current_exception();
    }
  }

  void start(std::function<void()> work) {
    threads_.emplace_back([this, work = std::move(work)] {
      std::fesetenv(FE_DFL_ENV);  // A thread inherits its creator's rounding and traps.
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
  const std::size_t most_live =
      std::min(job.settings.runs, runs_that_fit(job.settings.largest_run_memory));
  const std::size_t count = std::min(most_live, devices.empty() ? threads : devices.size());
  JobSource source(job, devices.empty() ? "cpu" : "cuda");
  Crew crew(job);
  kernels::cpu::TeamBoard board(static_cast<int>(count));
  crew.guarded([&] {
    for (std::size_t worker = 0; worker < (devices.empty() ? threads : count); ++worker) {
      crew.start([&, worker] {
        if (worker < count) {
          const std::size_t share = (most_live + count - 1) / count;
          crew.guarded([&] {
            (devices.empty() ? kernels::cpu::make_backend(instructions, board)
                             : kernels::cuda::make_backend(devices[worker], share))
                ->work(source);
          });
          board.retire();
        }
        board.help();
      });
    }
  });
  do {
    crew.guarded(tick);
  } while (!crew.finishes_within(tick_seconds));
  crew.join();
}

}  // namespace compacton
