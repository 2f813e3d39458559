// CPU workers and an emulated device on one sweep, under a scripted clock.
#include <condition_variable>
#include <map>
#include <thread>

#include <fmt/format.h>
#include <cstring>
#include "host/scheduler/backend_choice.hpp"
#include "host/scheduler/batch.hpp"
#include "host/scheduler/router.hpp"
#include "tests/cuda/device_fixture.hpp"
#include "tests/cuda/emulator/emulator.hpp"

namespace compacton::test {
namespace {

/// Work takes a set time. Only the thread whose time is least may run, so the outcome does not
/// depend on how fast the emulator really is.
class ScriptedClock final : public WorkClock {
 public:
  ScriptedClock(std::size_t threads, double device_speed, double moment,
                double run_speed = HUGE_VAL)
      : absent_(threads), device_speed_(device_speed), run_speed_(run_speed), moment_(moment) {}

  double seconds_after(int runs_on_device, double work) override {
    const double speed =
        runs_on_device > 0 ? std::min(device_speed_, runs_on_device * run_speed_) : 1;
    return pass(work / speed, work > 0, runs_on_device > 0);
  }

  void rest(const std::function<void()>& /*pastime*/) override { pass(moment_, false, false); }

  void leave() override {
    const std::scoped_lock lock(mutex_);
    own_time(std::this_thread::get_id());
    times_.erase(std::this_thread::get_id());
    changed_.notify_all();
  }

  double end_of_work() const { return end_; }

 private:
  double& own_time(std::thread::id thread) {
    const auto [own, is_new] = times_.try_emplace(thread, 0);
    absent_ -= is_new ? 1 : 0;
    return own->second;
  }

  /// Work of no length is asked about under the router's lock, and must not wait.
  double pass(double seconds, bool is_work, bool on_device) {
    std::unique_lock lock(mutex_);
    // The device's own thread asks first, and from then on its helpers spend its time.
    if (on_device && !driver_) driver_ = std::this_thread::get_id();
    const double now = own_time(on_device ? *driver_ : std::this_thread::get_id()) += seconds;
    if (is_work) end_ = std::max(end_, now);
    changed_.notify_all();
    changed_.wait(lock, [&] {
      return seconds == 0 || (absent_ == 0 && std::ranges::all_of(times_, [now](const auto& other) {
                                return other.second >= now;
                              }));
    });
    return now;
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::map<std::thread::id, double> times_;
  std::optional<std::thread::id> driver_;
  std::size_t absent_;
  double device_speed_;
  double run_speed_;  ///< Latency keeps each run of a device to this.
  double moment_;
  double end_ = 0;
};

Case sweep_of(int runs) {
  const int steps = runs == 1 ? 2000 : runs == 32 ? 100 : 6;
  return smooth_case({"points=8", "output.every=0.02",
                      "mu={from=0.001,to=" + std::to_string(0.001 * runs) +
                          ",count=" + std::to_string(runs) + "}"})
      .set("t_end", 0.01 * steps);
}

std::map<std::string, RunResult> run_beside_a_device(const Case& source, WorkClock* clock) {
  const Sweep::Contents sweep(source);
  std::map<std::string, RunResult> results;
  run_in_memory(batch_of(sweep), sweep.output,
                {.threads = 2,
                 .devices = {0},
                 .description = {},
                 .cpu_steps_too = true,
                 .clock = clock,
                 .outlives_devices = true},
                [&](RunResult result) { results[result.id] = std::move(result); });
  return results;
}

/// Returns the work, in iterations counted by the point.
double expect_the_cpus_results(const Case& source, const std::map<std::string, RunResult>& found) {
  double work = 0;
  for (const RunResult& expected : run_all(source, replaying_a_device())) {
    const RunResult& own = found.at(expected.id);
    EXPECT_EQ(last_field(own), last_field(expected));
    EXPECT_EQ(own.series.cells.size(), expected.series.cells.size());
    EXPECT_EQ(std::memcmp(own.series.cells.data(), expected.series.cells.data(),
                          sizeof(double) * own.series.cells.size()),
              0);
    work += static_cast<double>(expected.grid.points * expected.newton_iterations);
  }
  return work;
}

TEST(Routing, ComesCloseToTheBestSplit) {
  for (const double speed : {0.1, 20.0}) {
    for (const int runs : {1, 32, 1000}) {
      ScriptedClock clock(1 + std::min(runs, 2), speed, 4);
      const double work =
          expect_the_cpus_results(sweep_of(runs), run_beside_a_device(sweep_of(runs), &clock));
      // No split beats the fastest worker on one run, or all workers on all.
      const double best = runs == 1 ? work / std::max(speed, 1.0) : work / (2 + speed);
      EXPECT_LT(clock.end_of_work() / best, 1.15)
          << runs << " runs, and a device of speed " << speed;
      RecordProperty(fmt::format("runs_{}_speed_{}", runs, static_cast<int>(10 * speed)),
                     fmt::format("{:.3f}", clock.end_of_work() / best));
    }
  }
}

TEST(Routing, ComesCloseToTheBestSplitWithLatency) {
  constexpr int slots = 128;
  for (const auto& [runs, run_speed] : {std::pair(1000, 0.01), {300, 0.1}, {32, 0.01}}) {
    const Case source = sweep_of(runs).set("t_end", 0.4).set("output.every", 0.01);
    ScriptedClock clock(3, 20, 4, run_speed);
    const double each = expect_the_cpus_results(source, run_beside_a_device(source, &clock)) / runs;
    double best = HUGE_VAL;
    for (int on_device = 0; on_device <= runs; ++on_device)
      best = std::min(best, each * std::max({(runs - on_device) / 2.0, on_device / 20.0,
                                             std::ceil(1.0 * on_device / slots) / run_speed}));
    EXPECT_LT(clock.end_of_work() / best, 1.2) << runs << " runs, each at " << run_speed;
    RecordProperty(fmt::format("runs_{}", runs), fmt::format("{:.3f}", clock.end_of_work() / best));
  }
}

TEST(Routing, ADeviceThatFailsMidwayLosesNothing) {
  for (const std::int64_t call : {3, 100, 700, 1001}) {
    emulator::reset({.failing_call = call});
    ScriptedClock clock(3, 20, 4);
    expect_the_cpus_results(sweep_of(32), run_beside_a_device(sweep_of(32), &clock));
    EXPECT_GE(emulator::counts().calls, call);
  }
  emulator::reset();
}

TEST(Routing, WorksInRealTime) {
  expect_the_cpus_results(sweep_of(32), run_beside_a_device(sweep_of(32), nullptr));
}

TEST(Routing, ThreeRanksUseEachOfTwoDevicesOnce) {
  emulator::reset({.devices = 2});
  std::vector<std::vector<int>> devices;
  for (const int rank : {0, 1, 2}) {
    const Workers workers =
        choose_workers({BackendChoice::cuda, 1, {}, RingPartition::device}, {rank, 3, rank, 3}, {});
    EXPECT_EQ(workers.partition, RingPartition::device);
    devices.push_back(workers.devices);
  }
  EXPECT_EQ(devices, (std::vector<std::vector<int>>{{0}, {1}, {}}));
  emulator::reset();
}

TEST(Routing, AFolderKeepsItsPartitionWithOrWithoutAGpu) {
  const ScratchFolder scratch;
  const auto widen = [&](const std::string& folder, const std::string& values,
                         const RunOptions& options) {
    run_to_folder(Sweep(smooth_case({"points=400", values})), scratch / folder, options);
    return contents_of(scratch / folder / "manifest.json");
  };
  EXPECT_THAT(widen("gpu", "mu=1", on(BackendChoice::automatic)),
              HasSubstr(R"("partition": "device")"));
  widen("gpu", "mu=1,2", on(BackendChoice::cpu));
  widen("replay", "mu=1,2", replaying_a_device());
  widen("cpu", "mu=1", on(BackendChoice::cpu));
  EXPECT_THAT(widen("cpu", "mu=1,2", on(BackendChoice::automatic)),
              testing::AllOf(HasSubstr(R"("partition": "cpu")"), testing::Not(HasSubstr("GPU"))));
  EXPECT_EQ(contents_of(scratch / "gpu/series.csv"), contents_of(scratch / "replay/series.csv"));
  EXPECT_NE(contents_of(scratch / "gpu/series.csv"), contents_of(scratch / "cpu/series.csv"));
  EXPECT_THAT(message_of([&] { widen("cpu", "mu=3", replaying_a_device()); }),
              HasSubstr("made with --partition cpu"));
}

}  // namespace
}  // namespace compacton::test
