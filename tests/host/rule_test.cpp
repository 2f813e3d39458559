#include <cmath>

#include "tests/support/interruption.hpp"
#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

Case noisy_collision(const Overrides& overrides) {
  return overridden(Case::from_toml(R"(flux = "odd"
length = 50
points = 1000
dt = 0.01
t_end = 40
c0 = 1
initial.fast = { shape = "compacton", c = 2, x0 = 10 }
initial.slow = { shape = "compacton", c = 1, x0 = 25 })"),
                    overrides);
}

Case two_solitons(const Overrides& overrides) {
  return overridden(smooth_case({"l=2", "p=1", "a=3", "c0=0", "mu=0", "nu=0", "length=60",
                                 "points=400", "t_end=10", "output.every=10", "rule=esdirk4",
                                 "initial.wave.u=2*sech(x - 12)^2 + 0.5*sech((x - 30)/2)^2"}),
                    overrides);
}

TEST(Rules, EachShowsItsOrder) {
  for (const auto& [rule, order] :
       {std::pair("avf", 2), {"esdirk4", 4}, {"esdirk47", 4}, {"midpoint4", 4}}) {
    const std::vector<RunResult> runs =
        run_all(smooth_case({"initial.wave.u=1+0.3*sin(2*pi*x/length)", "t_end=1", "points=24",
                             "dt=0.05,0.025,0.0125", "newton.tolerance=1e-14"})
                    .set("rule", rule));
    EXPECT_NEAR(std::log2(largest_gap(last_field(runs[0]), last_field(runs[1])) /
                          largest_gap(last_field(runs[1]), last_field(runs[2]))),
                order, 0.15)
        << rule;
  }
}

TEST(Rules, Esdirk47ErrsATenthAsMuchForLittleMoreWork) {
  const auto with = [](const char* rule, const char* dt) {
    return run_one(two_solitons({"points=800", "newton.tolerance=1e-8", rule, dt}));
  };
  const std::vector<double> exact = last_field(with("rule=esdirk4", "dt=0.002"));
  const RunResult five = with("rule=esdirk4", "dt=0.02");
  const RunResult six = with("rule=esdirk47", "dt=0.02");
  EXPECT_LT(10 * largest_gap(last_field(six), exact), largest_gap(last_field(five), exact));
  // The guesses are so good that one iteration finishes a stage.
  EXPECT_LT(10 * six.newton_iterations, 61 * six.steps);
}

TEST(Rules, TheAverageVectorFieldHoldsTheEnergy) {
  for (const Overrides& pair : std::vector<Overrides>{{}, {"p=5/3,3", "initial.slow.c=-1"}}) {
    for (const RunResult& result :
         run_all(overridden(noisy_collision({"rule=avf", "c0=0"}), pair))) {
      EXPECT_TRUE(result.verdict.completed());
      for (std::size_t row = 0; row < result.series.rows(); ++row)
        ASSERT_LT(std::abs(result.series.at(row, "energy_drift")), 1e-9);
    }
  }
}

TEST(Rules, SayWhatTheyCannotDo) {
  EXPECT_THAT(message_of([] { Sweep(small_case({"dt_tolerance=1e-4"})); }),
              HasSubstr("tr-bdf2 or esdirk4 or esdirk47"));
  EXPECT_EQ(Sweep(small_case({"dt_tolerance=0"})).id(0), Sweep(small_case()).id(0));
}

/// With this dx and dt, the backward stage is singular for the shortest wave at mu = 9.8e-5.
TEST(Rules, Midpoint4WarnsOfViscosityJustWhereItDoesHarm) {
  for (const auto& [mu, harms] : {std::pair(1e-6, false), {9.8e-5, true}, {1e-3, false}}) {
    const Case source = small_case({"rule=midpoint4"}).set("mu", mu);
    EXPECT_EQ(run_one(source).grade.quality != Quality::good, harms) << mu;
    EXPECT_EQ(Sweep(source).warnings().size(), harms ? 1 : 0) << mu;
  }
}

TEST(AdaptiveSteps, KeepACollisionWholeForAFifthOfTheWork) {
  const RunResult result = run_one(noisy_collision({"rule=esdirk4", "dt_tolerance=1e-4"}));
  EXPECT_EQ(result.grade.quality, Quality::good);
  EXPECT_EQ(result.series.last("peaks"), 2);
  EXPECT_NEAR(result.series.last("u_max"), 8.0 / 3, 0.01);
  EXPECT_NEAR(result.peaks.last("height"), 4.0 / 3, 0.01);
  EXPECT_LT(5 * result.newton_iterations, run_one(noisy_collision({})).newton_iterations);
  EXPECT_GT(result.adaptive.rejected, 0);
  EXPECT_GT(result.adaptive.dt_max, 10 * result.adaptive.dt_min);
}

TEST(AdaptiveSteps, ErrInProportionToTheTolerance) {
  const std::vector<RunResult> runs =
      run_all(two_solitons({"points=1200", "dt_tolerance=1e-4,1e-5,1e-6,1e-7,1e-8,1e-11"}));
  const auto error = [&](int i) {
    return largest_gap(last_field(runs[i]), last_field(runs.back()));
  };
  for (int i = 0; i < 4; ++i) EXPECT_NEAR(std::log10(error(i) / error(i + 1)), 1, 0.35) << i;
  EXPECT_NEAR(std::log10(error(0) / error(4)), 4, 0.8);
}

TEST(AdaptiveSteps, OfTrBdf2ShrinkAsTheCubeRoot) {
  const std::vector<RunResult> runs =
      run_all(two_solitons({"rule=tr-bdf2", "t_end=1", "dt=1e-4", "dt_tolerance=1e-4,1e-7"}));
  EXPECT_NEAR(runs[0].adaptive.dt_max / runs[1].adaptive.dt_max, 10, 2);
}

TEST(AdaptiveSteps, LandOnSamplesWithoutBeingChanged) {
  const Case sparse = two_solitons({"dt_tolerance=1e-7", "t_end=1"});
  const RunResult dense =
      run_one(overridden(sparse, {"output.every=0.007", "output.snapshots=0.3333"}));
  EXPECT_EQ(last_field(dense), last_field(run_one(sparse)));
  EXPECT_EQ(dense.newton_iterations, run_one(sparse).newton_iterations);
  ASSERT_EQ(dense.series.rows(), 144);
  EXPECT_EQ(dense.series.at(3, "t"), 0.021);
  EXPECT_GT(dense.series.at(100, "dt"), 0.007);
  EXPECT_EQ(dense.snapshots.at(0).t, 0.3333);
  EXPECT_LT(
      largest_gap(dense.snapshots[0].u, last_field(run_one(overridden(sparse, {"t_end=0.3333"})))),
      1e-6);
}

TEST(AdaptiveSteps, ThatCollapseEndInAVerdict) {
  for (const Overrides& hopeless : std::vector<Overrides>{
           {"dt_tolerance=1e-18"}, {"dt_tolerance=1e-6", "initial.wave.u=1e200*sech(x-30)"}}) {
    EXPECT_EQ(run_one(two_solitons(hopeless)).verdict.cause, Cause::step_size);
  }
  // This wave blows up in finite time, and the steps shrink with what is left of it.
  for (const RunResult& result :
       run_all(two_solitons({"l=6", "rule=esdirk4,esdirk47", "dt_tolerance=1e-6", "length=20",
                             "points=2000", "initial.wave.u=2*sech(x-10)"}))) {
    EXPECT_EQ(result.verdict.cause, Cause::step_size);
    EXPECT_LT(result.steps, 20'000);
  }
}

TEST(AdaptiveSteps, ResumeToTheSameBytes) {
  const Sweep sweep(two_solitons({"dt_tolerance=1e-8", "rule=esdirk4,tr-bdf2", "t_end=3",
                                  "output.every=0.01", "output.snapshots=0.5,2"}));
  const ScratchFolder scratch;
  run_to_folder(sweep, scratch / "whole", on(BackendChoice::cpu));
  EXPECT_TRUE(stop_at_a_checkpoint(sweep, scratch / "broken", on(BackendChoice::cpu)));
  run_to_folder(sweep, scratch / "broken", on(BackendChoice::cpu));
  for (const std::string& file : {std::string("series.csv"), "fields/" + sweep.id(0) + ".csv"}) {
    EXPECT_EQ(contents_of(scratch / ("broken/" + file)), contents_of(scratch / ("whole/" + file)));
  }
}

TEST(Rules, AreGradedAlikeAtEveryScale) {
  const auto scaled = [](double scale) {
    Case source = small_case({"rule=trapezoidal,esdirk4"});
    source.set("initial.wave.c", scale).set("c0", scale).set("mu", 1e-3 * scale);
    return source.set("dt", 0.01 / scale).set("t_end", 0.5 / scale);
  };
  const std::vector<RunResult> plain = run_all(scaled(1));
  for (const double scale : {1e-80, 1e80}) {
    const std::vector<RunResult> results = run_all(scaled(scale));
    for (std::size_t i = 0; i < plain.size(); ++i) {
      EXPECT_EQ(results[i].grade.quality, Quality::good);
      EXPECT_NEAR(
          std::log(results[i].series.last("estimate_dt") / plain[i].series.last("estimate_dt")), 0,
          1);
    }
    EXPECT_THAT(Sweep(scaled(scale)).warnings(), testing::IsEmpty());
  }
  EXPECT_THAT(Sweep(scaled(1e-120)).warnings().at(0), HasSubstr("beyond double precision"));
}

}  // namespace
}  // namespace compacton::test
