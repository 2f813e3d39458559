// What only an emulated machine can be made to do: misorder threads, run short, and fail.
#include <set>
#include "host/machine/graphics.hpp"
#include "host/model/run_coefficients.hpp"
#include "host/scheduler/backend_choice.hpp"
#include "host/scheduler/batch.hpp"
#include "host/scheduler/router.hpp"
#include "kernels/blocks/stepper.hpp"
#include "tests/cuda/device_fixture.hpp"
#include "tests/cuda/emulator/emulator.hpp"
#include "tests/support/systems.hpp"

namespace compacton::test {
namespace {

using emulator::counts;

class EmulatedMachine : public testing::Test {
 protected:
  void TearDown() override {
    EXPECT_EQ(counts().live_allocations, 0);
    emulator::reset();
  }

  /// Skips the self-check, so that the counts are those of the sweep alone.
  static std::vector<RunResult> run_unchecked(const Case& source, int most_blocks = 1000) {
    const Sweep::Contents sweep(source);
    std::vector<RunResult> results;
    run_in_memory(batch_of(sweep), sweep.output,
                  {.devices = {0}, .description = {}, .most_blocks = most_blocks},
                  [&](RunResult result) { results.push_back(std::move(result)); });
    return results;
  }

  static std::string note_of_automatic_choice(const std::string& expected_workers) {
    RunOptions options = on(BackendChoice::automatic);
    std::string note;
    options.on_note = [&](const std::string& text) { note += text; };
    EXPECT_THAT(choose_workers(options.hardware, {}, options.on_note).description,
                testing::ContainsRegex(expected_workers));
    return note;
  }
};

TEST_F(EmulatedMachine, ThreadOrderChangesNoBit) {
  const Case source = smooth_case({"points=1031", "length=300", "rule=tr-bdf2"});
  const std::vector<double> on_cpu = last_field(run_one(source));
  std::vector<std::vector<double>> fields;
  for (const emulator::Order order : {emulator::Order::forward, emulator::Order::reverse,
                                      emulator::Order::random, emulator::Order::random}) {
    emulator::reset({.order = order, .seed = fields.size()});
    const RunResult result = run_unchecked(source).at(0);
    fields.push_back(last_field(result));
    EXPECT_EQ(result.pivoted_steps, 0);
    EXPECT_LT(largest_gap(fields.back(), on_cpu), 1e-9);
    EXPECT_EQ(fields.back(), fields[0]);
  }
}

TEST_F(EmulatedMachine, TheBlocksOfARunChangeNoBit) {
  const Case source = smooth_case({"points=25000", "length=5000", "t_end=0.02"});
  const std::vector<double> expected = last_field(run_all(source, replaying_a_device()).at(0));
  for (const int blocks : {1, 2, 8}) {
    emulator::reset();
    EXPECT_EQ(last_field(run_unchecked(source, blocks).at(0)), expected);
    EXPECT_EQ(counts().cooperative_launches > 0, blocks > 1);
  }
}

TEST_F(EmulatedMachine, EveryBarrierAndFenceIsNeeded) {
  const Case source = smooth_case({"points=1537,6145", "length=0.1*points", "rule=tr-bdf2",
                                   "newton.max_iterations=4", "t_end=0.025", "output.every=1"});
  const Case system = smooth_case({"points=50", "equation=u_tt = u_xx - u^3", "t_end=0.01"});
  std::vector<RunResult> expected = run_all(source, replaying_a_device());
  expected.push_back(run_one(system));
  const auto agrees = [&] {
    try {
      std::vector<RunResult> all = run_unchecked(source);
      all.push_back(run_unchecked(system).at(0));
      return std::ranges::all_of(all, [&](const RunResult& found) {
        const RunResult& own = *std::ranges::find(expected, found.id, &RunResult::id);
        return found.newton_iterations == own.newton_iterations &&
               last_field(found) == last_field(own);
      });
    } catch (const std::runtime_error&) {
      return false;
    }
  };
  ASSERT_TRUE(agrees());
  int tried = 0;
  for (const auto& file : std::filesystem::directory_iterator(COMPACTON_SOURCE "/kernels/cuda")) {
    std::ifstream stream(file.path());
    int number = 1;
    for (std::string line; std::getline(stream, line); ++number) {
      if (line.find("__syncthreads") == std::string::npos &&
          line.find("__threadfence") == std::string::npos)
        continue;
      emulator::reset({.skipped = file.path().filename().string() + ":" + std::to_string(number)});
      EXPECT_FALSE(agrees()) << emulator::settings().skipped;
      ++tried;
    }
  }
  EXPECT_GE(tried, 8);
}

TEST(SelfCheck, HasEveryOperationOfBothInterpreters) {
  using kernels::Operation;
  std::set<Operation> on_five_points;
  std::set<Operation> on_blocks{Operation::odd_stencil, Operation::multiply_add,
                                Operation::square_root};  // No tape writes these.
  for (const RunSpec& run : small_check_runs()) {
    const kernels::RunCoefficients own =
        coefficients_of(run.model, scale_of(initial_state(run.parts, run.model)));
    if (own.own_stepping != nullptr) {
      const kernels::blocks::Code& code = own.own_stepping->programs_for_gpu(own)->stages.code;
      for (const auto* list : {&code.each_stage, &code.residuals}) {
        for (const auto& one : *list) on_blocks.insert(one.operation);
      }
    } else if (const kernels::Program* program = own.fluxes.program) {
      for (int k = 0; k < program->segment.back(); ++k)
        on_five_points.insert(program->instruction[k].operation);
    }
  }
  for (int k = 0; k <= static_cast<int>(Operation::erf); ++k) {
    EXPECT_TRUE(on_five_points.contains(static_cast<Operation>(k))) << k;
    EXPECT_TRUE(on_blocks.contains(static_cast<Operation>(k))) << k;
  }
}

TEST_F(EmulatedMachine, TwoDevicesShareASweep) {
  emulator::reset({.devices = 2});
  run_all(smooth_case({"t_end=0.01"}), on(BackendChoice::cuda));
  const std::int64_t self_check = counts().launches[1];
  emulator::reset({.devices = 2});
  expect_like_cpu(batch_of_runs(33));
  EXPECT_GT(counts().launches[0], self_check);
  EXPECT_GT(counts().launches[1], self_check);
}

TEST_F(EmulatedMachine, ManyStepsShareALaunchAndTheHostOverlaps) {
  run_unchecked(smooth_case({"t_end=1", "output.every=1", "mu=1e-3,2e-3"}));
  EXPECT_LE(counts().launches[0], 8);  // With those that move levels.
  EXPECT_GT(counts().overlaps, 0);
  EXPECT_EQ(counts().late_kernels, 0);
}

TEST_F(EmulatedMachine, LaunchesStayNearATenthOfASecond) {
  emulator::reset({.seconds_per_barrier = 2e-5});
  run_unchecked(smooth_case({"t_end=30", "output.every=30", "initial.wave.u=1"}));
  EXPECT_GT(counts().launches[0], 3);
  EXPECT_GT(counts().longest_launch, 0.02);
  EXPECT_LT(counts().longest_launch, 0.15);
}

TEST_F(EmulatedMachine, RunsWaitForMemory) {
  emulator::reset({.memory = 1'500'000});
  const std::vector<RunResult> results =
      run_unchecked(smooth_case({"points=2500", "length=500", "mu={from=1e-3,to=1e-2,count=12}"}));
  EXPECT_EQ(results.size(), 12);
  for (const RunResult& result : results) EXPECT_EQ(result.pivoted_steps, 0);
}

TEST_F(EmulatedMachine, ARunThatNeverFitsIsAnError) {
  emulator::reset({.memory = 1'000'000});
  EXPECT_THAT(message_of<MachineError>([] {
                run_unchecked(smooth_case({"points=100000", "length=9000"}));
              }),
              HasSubstr("out of memory"));
}

TEST_F(EmulatedMachine, AnAllocationThatFailsOnceIsTriedAgain) {
  emulator::reset({.failing_allocation = 19});
  EXPECT_EQ(run_unchecked(batch_of_runs(5)).size(), 5);
  EXPECT_GT(counts().allocations, 19);
}

TEST_F(EmulatedMachine, EveryCallIsChecked) {
  const Case source = smooth_case({"points=8", "t_end=0.01,0.02,0.03", "output.every=0.01"});
  run_unchecked(source);
  for (std::int64_t call = counts().calls; call > 0; --call) {
    emulator::reset({.failing_call = call});
    ASSERT_THAT(message_of<MachineError>([&] { run_unchecked(source); }),
                HasSubstr("launch failure"))
        << call;
    ASSERT_EQ(counts().calls, call) << "the backend went on after a failure";
  }
}

TEST_F(EmulatedMachine, AfterAStickyErrorTheCpuFinishesTheSweep) {
  const Sweep sweep(batch_of_runs(20));
  const ScratchFolder scratch;
  run_to_folder(sweep, scratch / "whole", on(BackendChoice::cuda));
  emulator::reset({.faulting_launch = counts().launches[0] - 3});
  RunOptions options = on(BackendChoice::cuda);
  std::string notes;
  options.on_note = [&](const std::string& text) { notes += text; };
  EXPECT_EQ(run_to_folder(sweep, scratch / "broken", options).computed, 20);
  EXPECT_THAT(notes, HasSubstr("GPU 0 failed: CUDA failed to finish its work: an illegal memory"));
  EXPECT_THAT(contents_of(scratch / "broken/runs.csv"),
              testing::AllOf(HasSubstr(",cuda,"), HasSubstr(",cpu,")));
  EXPECT_EQ(contents_of(scratch / "broken/series.csv"), contents_of(scratch / "whole/series.csv"));
}

TEST_F(EmulatedMachine, TheRunsOfAFailedDeviceGoOnFromTheirCheckpoints) {
  struct Sink final : RunSink {
    std::optional<Checkpoint> kept;
    std::int64_t resumed_at = 0;
    RunResult result;

    std::optional<Checkpoint> restore(const RunSpec&) override {
      resumed_at = kept ? kept->state.progress.step : 0;
      return kept;
    }
    void save(const RunSpec&, const Checkpoint& checkpoint) override { kept = checkpoint; }
    void finish(RunResult own) override { result = std::move(own); }
  } sink;
  const Case source = smooth_case({"t_end=1", "output.every=0.1"});
  const Sweep::Contents sweep(source);
  Job job = job_of(batch_of(sweep), sink, sweep.output);
  job.settings.checkpoint_seconds = 0;
  emulator::reset({.faulting_launch = 10});
  Workers{.devices = {0}, .description = {}, .outlives_devices = true}.execute(job, [] {});
  EXPECT_EQ(sink.resumed_at, 40);
  EXPECT_EQ(sink.result.backend, "cpu");
  EXPECT_EQ(last_field(sink.result), last_field(run_all(source, replaying_a_device()).at(0)));
}

TEST_F(EmulatedMachine, TwoGroupsThatEachFillTheDeviceTakeTurns) {
  EXPECT_EQ(
      run_unchecked(smooth_case({"points=25000", "length=5000", "t_end=0.01", "mu=1e-3,2e-3"}))
          .size(),
      2);
  EXPECT_EQ(counts().cooperative_launches, 2);
}

TEST_F(EmulatedMachine, WithoutCooperativeLaunchesARunHasOneBlock) {
  emulator::reset({.launches_cooperatively = false});
  expect_like_cpu(smooth_case({"points=6145", "length=2000", "t_end=0.02"}));
}

TEST_F(EmulatedMachine, ABlockDoesNotWaitForEver) {
  emulator::reset({.evicts_blocks = true});
  EXPECT_THAT(message_of<MachineError>([] {
                run_unchecked(smooth_case({"points=6145", "length=2000"}));
              }),
              HasSubstr("launch failure"));
}

// In a process of its own, since a device that has hung is never touched again.
TEST_F(EmulatedMachine, TheHostDoesNotWaitForEver) {
  const auto finishes_on_the_cpu = [] {
    emulator::reset({.hanging_launch = 2});
    const Sweep::Contents sweep(batch_of_runs(3));
    int on_cpu = 0;
    for (int round = 0; round < 2; ++round) {
      run_in_memory(batch_of(sweep), sweep.output,
                    {.devices = {0}, .description = {}, .outlives_devices = true, .patience = 0.01},
                    [&](const RunResult& result) { on_cpu += result.backend == "cpu" ? 1 : 0; });
    }
    std::_Exit(on_cpu == 6 && counts().endless_waits == 0 ? 0 : 1);
  };
  EXPECT_EXIT(finishes_on_the_cpu(), testing::ExitedWithCode(0), "");
}

TEST_F(EmulatedMachine, NoFreeWaitsForAKernelThatHangs) {
  const Case growing = smooth_case({"points=50,60,70,900", "t_end=0.02", "output.every=0.01",
                                    "rule=midpoint,rk4", "dt=0.01", "length=points"});
  const auto survives = [&](int launch, bool is_self_check) {
    emulator::reset({.hanging_launch = launch});
    const Workers workers{.devices = {0}, .description = {}, .patience = 0.001};
    const Sweep::Contents sweep(growing);
    try {
      if (is_self_check) gap_to_cpu(workers);
      run_in_memory(batch_of(sweep), sweep.output, workers, [](const RunResult&) {});
    } catch (const MachineError&) {
      std::_Exit(static_cast<int>(counts().endless_waits));
    }
    std::_Exit(-1);
  };
  for (const int launch : {1, 2, 3, 4, 6, 9}) {
    for (const bool is_self_check : {false, true})
      EXPECT_EXIT(survives(launch, is_self_check), testing::ExitedWithCode(0), "") << launch;
  }
}

TEST_F(EmulatedMachine, RunsShareAllocationsAndCopies) {
  emulator::reset({.multiprocessors = 16});
  run_unchecked(smooth_case({"points=8", "t_end=0.01", "mu={from=1e-3,to=1e-2,count=500}"}));
  EXPECT_LT(counts().allocations, 100);
  EXPECT_LT(counts().calls, 250);
}

TEST_F(EmulatedMachine, TheDrivingThreadBuildsNoRun) {
  struct DriverClock final : WorkClock {
    std::thread::id driver;
    void leave() override { driver = std::this_thread::get_id(); }
  } clock;
  const Sweep::Contents sweep(batch_of_runs(9));
  Batch batch = batch_of(sweep);
  std::vector<std::thread::id> builders(9);
  batch.make = [&](std::size_t i) {
    builders.at(i) = std::this_thread::get_id();
    return sweep.space.run(i);
  };
  run_in_memory(batch, sweep.output, {.devices = {0}, .description = {}, .clock = &clock},
                [](const RunResult&) {});
  EXPECT_THAT(builders, testing::Each(testing::AllOf(testing::Ne(clock.driver),
                                                     testing::Ne(std::thread::id()))));
}

TEST_F(EmulatedMachine, ABatchTooLargeForTheDeviceIsSolvedInParts) {
  emulator::reset({.memory = 1'000'000});
  RandomSystems systems(101, 30, 1, 6);
  EXPECT_EQ(systems.solve_with({Solver::cuda, {}}), std::vector(30, SolveStatus::solved));
  EXPECT_LT(counts().widest_grid, 30);
}

TEST_F(EmulatedMachine, AutoTakesOnlyAGpuThatPassesItsCheck) {
  EXPECT_EQ(note_of_automatic_choice("^GPU 0 .* CPU thread"), "");
  emulator::reset({.download_error = 3e-16});
  EXPECT_THAT(note_of_automatic_choice("^[0-9]+ CPU"),
              HasSubstr("failed its self-check: it differs from the CPU"));
  EXPECT_FALSE(selftest().passed());
  emulator::reset({.failing_call = 30});
  EXPECT_THAT(note_of_automatic_choice("^[0-9]+ CPU"), HasSubstr("launch failure"));
  emulator::reset({.has_driver = false});
  EXPECT_EQ(note_of_automatic_choice("^[0-9]+ CPU").empty(), !seems_to_have_a_gpu());
  EXPECT_THAT(
      message_of<MachineError>([] { run_all(smooth_case(), on(BackendChoice::cuda)); }),
      HasSubstr("no usable GPU: there is no NVIDIA driver, or it is older than version 580"));
}

}  // namespace
}  // namespace compacton::test
