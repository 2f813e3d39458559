// What threads share, for the sanitizers to watch. CPU workers stand in for devices here, since
// ThreadSanitizer cannot follow the emulator's fibres.
#include <thread>

#include "host/machine/chore_pool.hpp"
#include "host/scheduler/batch.hpp"
#include "host/scheduler/router.hpp"
#include "kernels/cpu/cpu_backend.hpp"
#include "kernels/cpu/shared_run.hpp"
#include "tests/support/every_kernel.hpp"

namespace compacton::test {
namespace {

TEST(ChorePool, DoesEachChoreOfSeveralCallersOnce) {
  ChorePool pool(3);
  std::array<std::vector<int>, 3> visits;
  std::vector<std::thread> callers;
  for (std::vector<int>& own : visits) {
    own.resize(40);
    callers.emplace_back([&pool, &own] {
      for (int round = 0; round < 50; ++round)
        pool.share_out(own.size(), [&own](std::size_t i) { ++own[i]; });
    });
  }
  for (std::thread& caller : callers) caller.join();
  EXPECT_THAT(visits, testing::Each(testing::Each(50)));
}

TEST(ChorePool, PassesOnAnError) {
  ChorePool pool(2);
  const auto chore = [](std::size_t i) {
    if (i == 7) throw std::logic_error("seven");
  };
  EXPECT_EQ(message_of<std::logic_error>([&] { pool.share_out(20, chore); }), "seven");
}

/// Makes the device look a hundred times slower, so that the cores ask for its runs.
class SlowDeviceClock final : public WorkClock {
  double seconds_after(int runs_on_device, double work) override {
    thread_local double seconds = 0;
    return seconds += work * (runs_on_device > 0 ? 1e-6 : 1e-8);
  }
};

struct RouterSource final : kernels::TaskSource {
  Router* router;
  int worker;

  RouterSource(Router& shared, int index) : router(&shared), worker(index) {}

  std::unique_ptr<kernels::Task> next(bool /*may_wait*/) override {
    for (;; std::this_thread::yield()) {
      std::unique_ptr<kernels::Task> task = router->next(worker);
      if (task || router->is_over()) return task;
    }
  }
  void share_out(std::size_t, const std::function<void(std::size_t)>&) override {}
};

struct FieldsById final : RunSink {
  std::mutex mutex;
  std::map<std::string, std::vector<double>> fields;

  void finish(RunResult result) override {
    const std::scoped_lock lock(mutex);
    fields[result.id] = last_field(result);
  }
};

TEST(Router, SharesASweepAmongThreadsWithTheSameBits) {
  const Sweep sweep(smooth_case({"mu={from=0.01,to=0.1,count=7}", "t_end=2", "output.every=0.05"}));
  FieldsById sink;
  Job job = job_of(batch_of(sweep.contents()), sink, sweep.contents().output);
  job.settings.most_live = sweep.size();
  SlowDeviceClock clock;
  Router router(job, 2, 4, clock);
  kernels::cpu::SharedRuns shared_runs(0);
  std::array<std::thread, 4> workers;
  for (int worker = 0; worker < 4; ++worker) {
    workers.at(worker) = std::thread([&, worker] {
      RouterSource source(router, worker);
      kernels::cpu::work(source, InstructionSet::portable, shared_runs);
    });
  }
  for (std::thread& worker : workers) worker.join();
  for (const RunResult& alone : run(sweep, on(BackendChoice::cpu, 1)))
    EXPECT_EQ(sink.fields[alone.id], last_field(alone));
}

TEST(Kernels, OfEveryInstructionSetAgreeOnEveryRuleAndEquation) {
  for (const Case& source : every_kernel()) {
    std::vector<std::vector<RunResult>> results;
    for (const InstructionSet set : available_instruction_sets()) {
      RunOptions options = on(BackendChoice::cpu);
      options.hardware.instructions = set;
      results.push_back(run_all(overridden(source, {"points=67", "t_end=0.02"}), options));
      for (std::size_t i = 0; i < results[0].size(); ++i)
        EXPECT_EQ(last_field(results.back()[i]), last_field(results[0][i]));
    }
  }
}

}  // namespace
}  // namespace compacton::test
