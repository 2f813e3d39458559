#include <thread>
#include "host/cases/sweep_contents.hpp"
#include "kernels/cpu/shared_run.hpp"
#include "tests/support/interruption.hpp"
#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

Case many_runs() {
  return small_case({"points=64,200,128", "mu={from=0.01,to=0.1,count=8}", "output.every=0.1"});
}

TEST(Scheduler, TakesTheLongestRunsFirst) {
  std::vector<std::int64_t> points;
  run_each(
      Sweep(many_runs()), [&](const RunResult& result) { points.push_back(result.grid.points); },
      on(BackendChoice::cpu, 1));
  EXPECT_EQ(points.size(), 24);
  EXPECT_TRUE(std::is_sorted(points.rbegin(), points.rend()));
}

TEST(Scheduler, ReportsProgressUpToTheEnd) {
  RunOptions options = on(BackendChoice::cpu, 4);
  ProgressReport last;
  options.on_progress = [&](const ProgressReport& report) { last = report; };
  run_all(smooth_case({"mu={from=0.01,to=0.1,count=24}"}), options);
  EXPECT_EQ(last.runs_done, 24);
  EXPECT_NEAR(last.fraction, 1, 1e-12);
}

TEST(Scheduler, PassesOnTheReceiversException) {
  const auto refuse_all = [](const RunResult&) { throw std::logic_error("not now"); };
  EXPECT_EQ(message_of<std::logic_error>(
                [&] { run_each(Sweep(many_runs()), refuse_all, on(BackendChoice::cpu, 4)); }),
            "not now");
}

TEST(Scheduler, StopsAndResumesToTheSameBytes) {
  // The runs must outlast the request to stop, and a sanitizer makes them a hundred times slower.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
  const std::string end = "t_end=20";
#else
  const std::string end = "t_end=200";
#endif
  const Sweep sweep(
      small_case({"mu=1e-3,2e-3,3e-3,4e-3,5e-3", end, "output.every=0.5", "output.snapshots=0,7"}));
  const ScratchFolder scratch;
  run_to_folder(sweep, scratch / "whole", on(BackendChoice::cpu));

  EXPECT_TRUE(stop_at_a_checkpoint(sweep, scratch / "broken", on(BackendChoice::cpu, 3)));
  EXPECT_FALSE(run_to_folder(sweep, scratch / "broken", on(BackendChoice::cpu, 3)).interrupted);
  for (const std::string& file :
       {std::string("series.csv"), std::string("peaks.csv"), "fields/" + sweep.id(0) + ".csv"}) {
    EXPECT_EQ(contents_of(scratch / ("broken/" + file)), contents_of(scratch / ("whole/" + file)));
  }
}

TEST(Scheduler, ThreadsShareALargeRunWithTheSameBits) {
  for (const Overrides& runs : std::vector<Overrides>{
           {"points=50021"},
           {"points=9001,50021", "p=5/3", "rule=esdirk4", "dt_tolerance=0,1e-6"}}) {
    const Case large = overridden(smooth_case({"length=5000", "output.every=0.03"}), runs);
    const std::vector<RunResult> alone = run_all(large, on(BackendChoice::cpu, 1));
    for (const int threads : {2, 11}) {
      const std::vector<RunResult> shared = run_all(large, on(BackendChoice::cpu, threads));
      for (std::size_t i = 0; i < alone.size(); ++i)
        EXPECT_EQ(last_field(shared[i]), last_field(alone[i]));
    }
  }
}

TEST(Scheduler, AHelperTakesTilesAndNoneIsDoneTwice) {
  struct Count {
    std::thread::id owner = std::this_thread::get_id();
    mutable std::array<int, 64> visits{};
    mutable std::atomic<bool> was_helped = false;
  } count;
  const auto visit = [](const void* context, int first, int end, double* /*scratch*/) {
    const auto& shared = *static_cast<const Count*>(context);
    for (int group = first; group < end; ++group) ++shared.visits[group];
    if (std::this_thread::get_id() != shared.owner) shared.was_helped = true;
    return kernels::Norms{0, static_cast<double>(end), 0, 0};
  };
  kernels::cpu::SharedRun shared({100'000, 512, 4});
  std::thread helper([&shared, member = shared.add_member()] { shared.help(member); });
  int passes = 0;
  for (; passes < 100 || !count.was_helped; ++passes)
    EXPECT_EQ(shared.run({visit, &count}, nullptr).update, 64);
  shared.close();
  helper.join();
  EXPECT_THAT(count.visits, testing::Each(passes));
}

TEST(Scheduler, ShardsCoverTheSweepAtAboutEqualCost) {
  const Sweep sweep(many_runs());
  const double whole = sweep.estimate().point_steps;
  std::int64_t runs = 0;
  for (int index = 0; index < 3; ++index) {
    const Estimate part = sweep.estimate({}, {index, 3});
    runs += part.runs;
    EXPECT_NEAR(part.point_steps / whole, 1.0 / 3, 0.02);
  }
  EXPECT_EQ(runs, 24);
  EXPECT_THAT(message_of([&] { sweep.estimate({}, {3, 3}); }), HasSubstr("shards count from 0"));
}

TEST(Scheduler, NoShardGetsAllRunsWithOneValue) {
  const Sweep sweep(small_case({"nu={from=0,to=1,count=40}", "mu=0,1"}));
  const std::vector<int> shards = sweep.contents().shards({0, 2});
  int without_mu = 0;
  for (std::size_t run = 0; run < shards.size(); run += 2) without_mu += shards[run];
  EXPECT_NEAR(without_mu, 20, 8);
}

}  // namespace
}  // namespace compacton::test
