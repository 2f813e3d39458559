#include "host/cases/sweep_contents.hpp"
#include "host/diagnostics/peak_tracks.hpp"
#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

Case kdv_soliton(const Overrides& overrides) {
  return overridden(
      small_case({"l=2", "p=1", "a=3", "c0=0", "origin=-20", "dx=0.05", "dt=5e-4", "t_end=2",
                  "initial.wave.c=4", "initial.wave.x0=0", "output.every=0.1"}),
      overrides);
}

TEST(Peaks, FollowASolitonForEverySignOfAAndB) {
  for (const double a : {3, -3}) {
    for (const double b : {1, -1}) {
      const RunResult result =
          run_one(kdv_soliton({}).set("a", a).set("b", b).set("initial.wave.c", 4 * b));
      SCOPED_TRACE(describe(result));
      EXPECT_LT(result.series.last("error_max"), 1e-3);
      EXPECT_EQ(result.series.last("peaks"), 1);
      EXPECT_NEAR(result.peaks.last("height"), 6 * b / a, 1e-3);
      EXPECT_NEAR(result.peaks.last("position"), 8 * b, 1e-3);
      EXPECT_NEAR(result.peaks.last("shift"), 0, 1e-3);
    }
  }
}

TEST(Peaks, FollowCompactonsWhenBothSignsAreReversed) {
  for (const RunResult& result : run_all(small_case(
           {"a=-1", "b=-1", "c0=0", "dx=0.05", "flux=power,odd", "initial.wave.c=1,-1"}))) {
    EXPECT_LT(result.series.last("error_max"), 1e-3) << describe(result);
    EXPECT_NEAR(std::abs(result.peaks.last("height")), 4.0 / 3, 1e-3);
    EXPECT_NEAR(result.peaks.last("shift"), 0, 1e-3);
  }
  EXPECT_THAT(message_of([] { Sweep(small_case({"a=-1"})); }), HasSubstr("has no compacton"));
  EXPECT_THAT(Sweep(kdv_soliton({"b=-1"})).warnings().at(0), HasSubstr("has c = -4"));
}

TEST(Peaks, StandOnABackground) {
  for (const double level : {-3.0, -1.0, 0.1, 1.0}) {
    const RunResult result = run_one(
        kdv_soliton({"initial.sea.shape=formula", "t_end=0.5"}).set("initial.sea.u", level));
    SCOPED_TRACE(level);
    EXPECT_LT(result.series.last("error_max"), 3e-3);
    EXPECT_EQ(result.series.last("peaks"), 1);
    EXPECT_NEAR(result.peaks.last("height"), 2 + level, 2e-3);
    EXPECT_NEAR(result.peaks.last("background"), level, 2e-3);
    EXPECT_NEAR(result.peaks.last("speed"), 4 + 6 * level, 1e-2);
    EXPECT_NEAR(result.peaks.last("shift"), 0, 1e-2);
  }
}

TEST(Peaks, AreNotTheCrestsOfALinearWave) {
  const RunResult result =
      run_one(smooth_case({"l=2", "p=1", "points=256", "initial.wave.u=0.1*sin(20*pi*x/length)"}));
  EXPECT_EQ(result.peaks.rows(), 0);
}

// Matching every peak with every track would take minutes here.
TEST(Peaks, FiftyThousandKeepTheirNumbers) {
  constexpr int count = 50'000;
  std::vector<Sighting> sightings;
  for (const double t : {0, 1, 2, 3}) {
    for (int k = 0; k < count; ++k) sightings.push_back({t, 20.0 * k + t, 4.0 / 3, 1});
  }
  Model model = Sweep(small_case({"c0=0"})).contents().run(0).model;
  model.grid = {0, 20.0 * count, 200 * std::int64_t{count}};
  const NumberTable peaks = track_peaks(sightings, model);
  EXPECT_EQ(peaks.last("peak"), count);
  EXPECT_EQ(peaks.last("position"), 20.0 * count - 17);
  EXPECT_NEAR(peaks.last("shift"), 0, 1e-6);
}

TEST(Radiation, OfASolitonFitsTheLengthThatIsAdvised) {
  const Case cramped = kdv_soliton({"length=100", "dx=0.1", "t_end=3", "c0=4"});
  const std::string advice = Sweep(cramped).warnings().at(0);
  const double length = std::stod(advice.substr(advice.find("length = ") + 9));
  EXPECT_EQ(run_one(cramped).series.last("radiation_wrapped"), 1);
  EXPECT_EQ(run_one(Case(cramped).set("length", length)).series.last("radiation_wrapped"), 0);
  const RunResult roomy = run_one(Case(cramped).set("length", 3000.0));
  EXPECT_LT(roomy.series.last("radiation_front_backward"), length);
  EXPECT_GT(roomy.series.last("radiation_front_backward"), length / 2);
}

}  // namespace
}  // namespace compacton::test
