#include "tests/reference/plain_loop.hpp"
#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

reference::Outcome plain_run(const RunResult& result) {
  return reference::integrate(result.parameters, result.snapshots.at(0).u,
                              reference::lapack_solver());
}

void expect_like_plain_lapack(const Case& source, double allowed = 1e-10) {
  for (const RunResult& result : run_all(source)) {
    const reference::Outcome plain = plain_run(result);
    EXPECT_TRUE(result.verdict.completed()) << describe(result);
    EXPECT_EQ(result.pivoted_steps, 0) << describe(result);
    EXPECT_EQ(result.steps, plain.steps) << describe(result);
    EXPECT_LT(largest_gap(last_field(result), plain.u), allowed) << describe(result);
  }
}

TEST(WholeRuns, EverySchemeAndRuleMatchesPlainLapack) {
  expect_like_plain_lapack(
      smooth_case({"scheme=644,464,446,444,fd2,fd4",
                   "rule=trapezoidal,midpoint,tr-bdf2,esdirk4,esdirk47,midpoint4,avf"}));
  expect_like_plain_lapack(smooth_case({"tau=1,12.5"}));
}

TEST(WholeRuns, EveryFluxMatchesPlainLapack) {
  const std::string rules = "rule=trapezoidal,midpoint,tr-bdf2";
  expect_like_plain_lapack(
      smooth_case({"p=1,2,3", "l=2,3,4", "flux=power,odd", "a=1.5", "b=0.7", rules}));
  expect_like_plain_lapack(smooth_case({"p=4/3,5/3,2.5", "l=5/3,2", rules}));
}

TEST(WholeRuns, EverySizeMatchesPlainLapack) {
  expect_like_plain_lapack(smooth_case({"points={from=8,to=70,step=1}"}));
  expect_like_plain_lapack(smooth_case({"points=40000,40009,131101", "length=8000"}));
}

TEST(WholeRuns, ACollisionMatchesPlainLapack) {
  expect_like_plain_lapack(
      shipped_case("collision", {"scheme=644", "length=60", "initial.slow.x0=30",
                                 "initial.fast.x0=18", "t_end=10", "dt=0.005", "mu=1e-3"}),
      1e-7);
}

TEST(Verdicts, ACrashComesAtTheStepWherePlainLapackFails) {
  const Case blob =
      shipped_case("blob", {"scheme=644", "dx=0.1", "c0=1", "initial.blob.c=1", "t_end=1"});
  const RunResult result = run_one(blob);
  EXPECT_EQ(result.verdict.cause, Cause::newton);
  EXPECT_EQ(result.steps, plain_run(result).steps);
  EXPECT_DOUBLE_EQ(result.verdict.t_failure, 0.136);
  EXPECT_NEAR(result.verdict.x_failure, 150 - 2 * M_PI, 1);  // The left edge.
  // The first state, then the last three good ones.
  ASSERT_EQ(result.snapshots.size(), 4);
  EXPECT_DOUBLE_EQ(result.snapshots[1].t, 0.13);
  EXPECT_EQ(result.snapshots[3].t, result.verdict.t_reached);
  EXPECT_EQ(result.series.last("t"), result.verdict.t_reached);
  EXPECT_EQ(last_field(result), last_field(run_one(overridden(blob, {"t_end=0.134"}))));
}

TEST(Verdicts, GrowthPastTheFactorIsAnAmplitudeFailure) {
  const RunResult result = run_one(shipped_case("zabusky-kruskal", {"blowup_factor=1.5"}));
  EXPECT_EQ(result.verdict.cause, Cause::amplitude);
  EXPECT_NEAR(result.series.last("u_max"), 1.495, 0.005);
}

TEST(Verdicts, OverflowIsNamed) {
  const RunResult result = run_one(smooth_case({"initial.wave.u=1e200*sin(2*pi*x/length)"}));
  EXPECT_EQ(result.verdict.cause, Cause::non_finite);
  EXPECT_EQ(result.steps, 0);
}

TEST(Verdicts, RoundingOnAFineGridIsNoInstability) {
  const RunResult result = run_one(small_case({"dx=0.002", "dt=0.1", "t_end=2"}));
  EXPECT_TRUE(result.verdict.completed());
  EXPECT_LT(result.series.last("error_max"), 1e-5);
}

TEST(Verdicts, AZeroPivotIsNoInstability) {
  const RunResult result = run_one(zero_pivot_case());
  EXPECT_TRUE(result.verdict.completed());
  EXPECT_EQ(result.pivoted_steps, 1);
  EXPECT_LT(largest_gap(last_field(result), plain_run(result).u), 1e-10);
}

TEST(Verdicts, AZeroStateCompletes) {
  EXPECT_TRUE(run_one(smooth_case({"initial.wave.u=0"})).verdict.completed());
}

Case mixed_sweep() {
  return small_case(
      {"points=13,401,1024", "p=2,5/3,3", "rule=trapezoidal,tr-bdf2", "mu=1e-3", "dt=0.01,0.2"});
}

void expect_same_bits(const std::vector<RunResult>& first, const std::vector<RunResult>& second) {
  ASSERT_EQ(first.size(), second.size());
  for (std::size_t i = 0; i < first.size(); ++i) {
    EXPECT_EQ(last_field(first[i]), last_field(second[i])) << describe(first[i]);
    EXPECT_EQ(first[i].newton_iterations, second[i].newton_iterations);
  }
}

TEST(SameBits, OnOneThreadOrSeveral) {
  expect_same_bits(run_all(mixed_sweep(), on(BackendChoice::cpu, 1)),
                   run_all(mixed_sweep(), on(BackendChoice::cpu, 3)));
}

TEST(SameBits, OnEveryInstructionSet) {
  for (const Case& source : {mixed_sweep(), smooth_case({"points=50021", "length=5000", "l=2,3"}),
                             shipped_case("collision", {"scheme=644", "t_end=0.2"})}) {
    const std::vector<RunResult> widest = run_all(source);
    for (const InstructionSet set : available_instruction_sets()) {
      RunOptions options = on(BackendChoice::cpu);
      options.hardware.instructions = set;
      expect_same_bits(run_all(source, options), widest);
    }
  }
}

/// Spikes end after a few rows outside the compacton, and late or never inside it.
Case uneven_spikes() {
  return small_case({"p=5/3,2", "flux=odd", "rule=midpoint", "length=100", "points=128,1000,2001",
                     "dt=0.002,0.1", "t_end=1"});
}

TEST(SameBits, WhereSpikesEndOnDifferentRows) {
  RunOptions portable = on(BackendChoice::cpu);
  portable.hardware.instructions = InstructionSet::portable;
  expect_same_bits(run_all(uneven_spikes()), run_all(uneven_spikes(), portable));
}

TEST(SameBits, WhereOneIterationSolvesAStage) {
  const Case source = smooth_case({"rule=trapezoidal,midpoint,tr-bdf2,esdirk4", "p=3/2,5/3,2",
                                   "l=2,3", "flux=odd", "dt=1e-4,2e-3", "t_end=0.02"});
  RunOptions portable = on(BackendChoice::cpu);
  portable.hardware.instructions = InstructionSet::portable;
  expect_same_bits(run_all(source), run_all(source, portable));
}

TEST(SameBits, ForEveryRootAndLengthOfStretch) {
  const Case source = smooth_case({"p=4/3,5/3,6/5,7/5,8/5,9/5,3/2,2,3,7/3,1.37", "flux=odd",
                                   "points=32,41,56,61,72,79,88,95,104,170",
                                   "rule=trapezoidal,midpoint", "dt=0.01,0.2", "t_end=0.6"});
  RunOptions portable = on(BackendChoice::cpu);
  portable.hardware.instructions = InstructionSet::portable;
  expect_same_bits(run_all(source), run_all(source, portable));
}

TEST(WholeRuns, DroppedCouplingsCostNoMass) {
  for (const RunResult& result : run_all(uneven_spikes())) {
    ASSERT_TRUE(result.verdict.completed()) << describe(result);
    EXPECT_LT(std::abs(result.series.last("mass_drift")), 2e-14) << describe(result);
  }
}

TEST(SameBits, AloneOrBesideARunThatDies) {
  const Case blob = shipped_case("blob", {"scheme=644", "dx=0.1", "t_end=1"});
  const std::vector<RunResult> both = run_all(overridden(blob, {"mu=0,0.1"}));
  EXPECT_FALSE(both[0].verdict.completed());
  EXPECT_TRUE(both[1].verdict.completed());
  expect_same_bits({both[1]}, run_all(overridden(blob, {"mu=0.1"})));
}

TEST(SameBits, WhateverIsRecorded) {
  expect_same_bits(run_all(small_case({"output.every=0.01"})),
                   run_all(small_case({"output.every=9"})));
}

TEST(FloatMode, TheCallerKeepsItsDenormals) {
  const std::vector<double> ones(8, 1);
  const std::vector<double> zeros(8, 0);
  std::vector<double> x(8);
  solve({8, {zeros, zeros, ones, zeros, zeros}, ones}, x);
  run_one(small_case());
  volatile double tiny = 1e-308;
  EXPECT_GT(tiny / 100, 0);
}

}  // namespace
}  // namespace compacton::test
