#include "tests/cuda/device_fixture.hpp"
#include "tests/support/every_kernel.hpp"
#include "tests/support/interruption.hpp"
#include "tests/support/systems.hpp"

namespace compacton::test {
namespace {

class Cuda : public testing::Test {
 protected:
  void SetUp() override {
    const kernels::cuda::Devices devices = kernels::cuda::find_devices();
    if (devices.found.empty()) GTEST_SKIP() << devices.why_none;
  }
};

TEST_F(Cuda, EveryRuleAndEquation) {
  for (const Case& source : every_kernel()) {
    for (const RunResult& result : expect_like_cpu(source)) expect_like_the_textbook(result);
  }
}

TEST_F(Cuda, EachAdaptiveRunHasItsOwnStep) {
  const std::vector<RunResult> runs = expect_like_cpu(smooth_case(
      {"rule=esdirk4,esdirk47,tr-bdf2", "dt_tolerance=1e-4,1e-8", "t_end=1", "output.every=0.3"}));
  EXPECT_GT(runs[1].steps, runs[0].steps);
}

TEST_F(Cuda, BatchesOfAwkwardSizes) {
  for (const int count : {1, 31, 33, 70})
    EXPECT_EQ(expect_like_cpu(batch_of_runs(count)).size(), count);
}

TEST_F(Cuda, SizesOnBothSidesOfEveryChangeOfShape) {
  Case sizes = smooth_case({"length=0.2*points", "t_end=0.025", "rule=tr-bdf2"});
  std::vector<Value> points{8.0, 9.0, 17.0, 127.0, 128.0, 200'000.0};
  for (int stretches = 64; stretches <= 16384; stretches *= 2)
    points.insert(points.end(), {12.0 * stretches - 1, 12.0 * stretches});
  expect_like_cpu(sizes.sweep("points", points));
}

TEST_F(Cuda, EveryRuleAndEquationInEveryShape) {
  const Overrides shapes{"points=1537,6145", "length=0.3*points", "t_end=0.015"};
  const std::string rules = "rule=trapezoidal,midpoint,tr-bdf2,esdirk4,esdirk47,midpoint4";
  expect_like_cpu(overridden(smooth_case({rules + ",avf", "p=2,5/3", "l=2,5/3"}), shapes));
  expect_like_cpu(overridden(lagrangian_case({rules}), shapes));
  expect_like_cpu(overridden(smooth_case({"rule=esdirk4", "dt_tolerance=1e-6", "a2=1"}), shapes));
}

TEST_F(Cuda, TextEquationsInEveryShape) {
  expect_like_cpu(
      text_case({"rule=trapezoidal,midpoint,tr-bdf2,esdirk4,esdirk47,midpoint4", "points=23,200"}));
  expect_like_cpu(text_case({"points=1537,6145", "length=0.3*points", "t_end=0.015"}));
  expect_like_cpu(text_case({"rule=esdirk4", "dt_tolerance=1e-6", "sponge.width=4"}));
}

TEST_F(Cuda, StepsLandOnSwitchesWithTheCpusBits) {
  const Case kicked = smooth_case({"equation=u_t + u*u_x = (0.013 < t < 0.03)*cos(pi*x/10)"});
  expect_like_cpu(overridden(kicked, {"rule=trapezoidal,esdirk4"}));
  expect_like_cpu(overridden(kicked, {"rule=esdirk4", "dt_tolerance=1e-6"}));
}

// The CPU flushes denormal numbers, and a GPU does not.
TEST_F(Cuda, TailsThatUnderflowHaveTheCpusBits) {
  expect_like_cpu(small_case({"length=400", "p=2,5/3", "t_end=0.1", "initial.far.shape=formula",
                              "initial.far.u=exp(-(x-200)^2)"}));
}

TEST_F(Cuda, ALoneCompacton) {
  EXPECT_LT(
      expect_like_cpu(small_case({"dx=0.025", "output.every=0.25"}))[0].series.last("error_max"),
      1e-4);
}

TEST_F(Cuda, ReachesTheCpusVerdictsOnABlobSweep) {
  const std::vector<RunResult> runs = expect_like_cpu(
      shipped_case("blob", {"scheme=644,444", "mu=1e-4,0.05", "dx=0.1", "length=50", "c0=1",
                            "initial.blob.c=1", "initial.blob.x0=20", "t_end=0.3"}));
  for (const RunResult& result : runs)
    EXPECT_EQ(result.verdict.completed(), text_of(result, "mu") == "0.05");
}

TEST_F(Cuda, ARunThatDiesLeavesTheOthersBitsAlone) {
  const std::vector<RunResult> mixed = expect_like_cpu(
      smooth_case({"initial.wave.u=H*sin(2*pi*x/length)", "initial.wave.H=0.1,1e200,0.2,0.3"}));
  EXPECT_EQ(mixed[1].verdict.cause, Cause::non_finite);
  const std::vector<RunResult> alone =
      expect_like_cpu(smooth_case({"initial.wave.u=H*sin(2*pi*x/length)", "initial.wave.H=0.3"}));
  EXPECT_EQ(last_field(mixed[3]), last_field(alone[0]));
}

TEST_F(Cuda, APivotedStepGoesToTheHostAndTheRunReturns) {
  const RunResult result = expect_like_cpu(zero_pivot_case())[0];
  EXPECT_TRUE(result.verdict.completed());
  EXPECT_GT(result.pivoted_steps, 0);
  EXPECT_LT(result.pivoted_steps, result.steps);
}

TEST_F(Cuda, ResumesFromACheckpointToTheSameBytes) {
  const Sweep sweep(smooth_case({"t_end=2", "output.every=0.02", "mu=1e-3,2e-3"}));
  const ScratchFolder scratch;
  run_to_folder(sweep, scratch / "whole", on(BackendChoice::cuda));
  EXPECT_TRUE(stop_at_a_checkpoint(sweep, scratch / "broken", on(BackendChoice::cuda)));
  run_to_folder(sweep, scratch / "broken", on(BackendChoice::cuda));
  EXPECT_EQ(contents_of(scratch / "broken/series.csv"), contents_of(scratch / "whole/series.csv"));
}

TEST_F(Cuda, BothDeviceSolversMatchLapack) {
  for (const Solver solver : {Solver::cuda, Solver::cusparse}) {
    for (const auto& [size, count] :
         {std::pair(8, 1), std::pair(13, 33), std::pair(257, 31), std::pair(2053, 2)}) {
      RandomSystems systems(size, count, size, 6);
      EXPECT_EQ(systems.solve_with({solver, {}}), std::vector(count, SolveStatus::solved));
      for (int s = 0; s < count; ++s) EXPECT_LT(systems.gap_to_lapack(s), 1e-14);
    }
    RandomSystems systems(67, 3, 1, 6);
    systems.make_singular(0);
    systems.rhs[70] = std::nan("");
    EXPECT_THAT(
        systems.solve_with({solver, {}}),
        testing::ElementsAre(SolveStatus::singular, SolveStatus::non_finite, SolveStatus::solved));
  }
}

TEST_F(Cuda, TheBenchmarksThreadPerSystemMatchesLapack) {
  RandomSystems systems(11, 300, 1, 6);
  kernels::SystemBatch batch{11, 300, {}, systems.rhs.data()};
  for (int k = 0; k < 5; ++k) batch.bands[k] = systems.bands[k].data();
  kernels::cuda::solve_unchecked(batch, systems.solutions.data(), 0,
                                 kernels::cuda::SolveMethod::thread_per_system);
  for (int s = 0; s < 300; ++s) EXPECT_LT(systems.gap_to_lapack(s), 1e-14);
}

TEST_F(Cuda, LastingFactorsMatchLapack) {
  for (const auto& [size, count] :
       {std::pair(8, 1), std::pair(13, 33), std::pair(257, 3), std::pair(9001, 2)}) {
    RandomSystems systems(size, count, size, 6);
    FactoredSystems factors = systems.factored({Solver::cuda, {}});
    for (int round = 0; round < 2; ++round) {
      EXPECT_EQ(factors.solve(systems.rhs, systems.solutions),
                std::vector(count, SolveStatus::solved));
      for (int s = 0; s < count; ++s) EXPECT_LT(systems.gap_to_lapack(s), 1e-14);
      systems.rhs = systems.solutions;
    }
  }
}

TEST_F(Cuda, ServesTangentSteps) {
  const ScratchFolder scratch;
  const Sweep sweep(smooth_case({"t_end=0.25", "points=23"}));
  const auto exponents = [&](BackendChoice backend, const char* name) {
    return lyapunov(sweep, {2}, scratch / name, on(backend)).runs.at(0).second;
  };
  const Exponents expected = exponents(BackendChoice::cpu, "cpu");
  const Exponents found = exponents(BackendChoice::cuda, "cuda");
  for (std::size_t k = 0; k < 2; ++k) EXPECT_NEAR(found.at(k).value, expected.at(k).value, 1e-9);
}

TEST_F(Cuda, PassesTheSelfTest) {
  for (const Check& check : selftest().checks)
    EXPECT_EQ(check.outcome, Outcome::passed) << check.name << ": " << check.detail;
}

TEST_F(Cuda, SystemsWideStencilsEndsAndLatticesHaveTheCpusBits) {
  const Case start = smooth_case({"points=99,300", "length=0.3*points", "t_end=0.04",
                                  "output.every=0.02", "mu=0", "nu=0", "c0=0"});
  Case mixed = start;
  mixed.sweep("equation", {"u_t + (u^2)_x + (u^2)_xxx = 0", "u_t + u*u_x + u_5x/50 = 0",
                           "i*u_t + u_xx + abs(u)^2*v = 0; i*v_t + v_xx = u"});
  expect_like_cpu(mixed);
  expect_like_cpu(overridden(start, {"equation=u_tt = u_xx - sin(u)", "ends.left=u = 1 + sin(t)",
                                     "ends.right=held", "rule=esdirk4,rk4"}));
  expect_like_cpu(
      overridden(start, {"equation=u_tt = exp(u[n-1] - u) - exp(u - u[n+1])", "length=points"}));
}

}  // namespace
}  // namespace compacton::test
