#include <numbers>
#include "host/cases/sweep_contents.hpp"
#include "host/diagnostics/peak_tracks.hpp"

#include "host/diagnostics/plain_peaks.hpp"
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

/// Of each peak at the last time, by its number.
std::map<int, double> last_values(const RunResult& result, const char* column) {
  std::map<int, double> values;
  for (std::size_t row = 0; row < result.peaks.rows(); ++row) {
    if (result.peaks.at(row, "t") == result.verdict.t_reached)
      values[static_cast<int>(result.peaks.at(row, "peak"))] = result.peaks.at(row, column);
  }
  return values;
}

/// The two slowest overlap at the start, which moves their speeds by up to 2%.
TEST(Peaks, KeepTheirNumbersAndShiftsThroughManyCollisions) {
  const std::array speeds{0.36, 0.25, 0.16, 0.09, 0.04};
  Case source = Case::from_toml(
      "l = 2\np = 1\na = 3\nscheme = 446\nrule = 'esdirk4'\norigin = -150\n"
      "length = [600, 300]\ndx = 0.2\ndt = 0.25\nt_end = 1200");
  for (int i = 0; i < 5; ++i) {
    const std::string part = "initial.w" + std::to_string(i);
    source.set(part + ".shape", "compacton")
        .set(part + ".c", speeds[i])
        .set(part + ".x0", 30.0 * i - 120);
  }
  // From the eigenvalues of the initial state's Schroedinger operator, by SciPy.
  const std::array true_speeds{0.36002, 0.25004, 0.16030, 0.09181, 0.03969};
  const auto moved_by = [&](int own, int other) {
    const double k = std::sqrt(true_speeds[own]) / 2;
    const double q = std::sqrt(true_speeds[other]) / 2;
    return own == other ? 0 : std::copysign(std::log((k + q) / std::abs(k - q)) / k, k - q);
  };
  for (const RunResult& result : run_all(source)) {
    const bool laps = result.grid.length < 600;  // The fastest then passes the slowest again.
    ASSERT_EQ(last_values(result, "height").size(), 5);
    for (int i = 0; i < 5; ++i) {
      double shift = laps && i % 4 == 0 ? moved_by(i, 4 - i) : 0;
      for (int other = 0; other < 5; ++other) shift += moved_by(i, other);
      EXPECT_NEAR(last_values(result, "height")[i + 1], true_speeds[i] / 2, 5e-4);
      EXPECT_NEAR(last_values(result, "phase_shift")[i + 1], shift, i < 3 ? 0.1 : 0.6) << i;
    }
  }
}

/// A wave that is free to 1% still feels its neighbours, and a ripple shakes it.
TEST(Peaks, HaveAPhaseShiftWithinItsErrorAfterCloseCollisions) {
  Case source = Case::from_toml(
      "l = 2\np = 1\na = 3\nscheme = 446\nrule = 'esdirk4'\nlength = 160\ndx = 0.04\ndt = 0.02\n"
      "c0 = 3\nt_end = 28\ninitial.ripple = {shape = 'formula', u = ['0', '1e-3*cos(pi*x/2)']}");
  for (const int x0 : {10, 28, 44, 60}) {
    const std::string part = "initial.at" + std::to_string(x0);
    source.set(part + ".shape", "compacton")
        .set(part + ".c", x0 == 10 ? 4.0 : 1.0)
        .set(part + ".x0", 1.0 * x0);
  }
  const std::vector<RunResult> results = run_all(source);
  const auto error_in = [](const RunResult& result) {
    return last_values(result, "phase_shift_error")[1];
  };
  for (const RunResult& result : results)
    EXPECT_NEAR(last_values(result, "phase_shift")[1], 3 * std::log(3), error_in(result));
  EXPECT_LT(error_in(results[0]), 3e-4);
  EXPECT_GT(error_in(results[1]), 3 * error_in(results[0]));
}

TEST(Peaks, HaveAPhaseShiftThatStaysAfterAnInelasticCollision) {
  const Case pair = kdv_soliton({"l=4", "a=1", "rule=esdirk4", "length=200", "dx=0.1", "dt=0.02",
                                 "c0=1", "initial.wave.c=2", "initial.slow.shape=compacton",
                                 "initial.slow.c=0.7", "initial.slow.x0=25", "output.every=0.5"});
  const RunResult early = run_one(Case(pair).set("t_end", 40.0));
  const RunResult late = run_one(Case(pair).set("t_end", 70.0));
  const auto change_of = [&](const char* column) {
    return std::abs(last_values(late, column)[2] - last_values(early, column)[2]);
  };
  EXPECT_LT(5 * change_of("phase_shift"), change_of("shift"));
}

/// Were each crest to look at half the ring, this would take minutes.
TEST(Peaks, OfOneHeightAreAllFoundOnALargeRing) {
  constexpr int waves = 100'000;
  constexpr int period = 20;
  std::vector<double> u(waves * period);
  for (int m = 0; m < waves * period; ++m)
    u[m] = std::cos(2 * std::numbers::pi * (m % period) / period);
  const std::vector<Sighting> seen =
      plain_peaks({{0, waves, std::ssize(u)}, u}, 0, 0.1, -1, 1, {}, 6);
  ASSERT_EQ(seen.size(), waves);
  EXPECT_NEAR(seen[777].position, 777, 1e-9);
  EXPECT_NEAR(seen[777].background, -1, 1e-12);
  EXPECT_NEAR(seen[777].radius, 0.225, 1e-9);
}

TEST(Peaks, IncludeACrestOnTheFlankOfAnother) {
  const RunResult result =
      run_one(smooth_case({"l=2", "p=1", "a=3", "c0=0", "mu=0", "nu=0", "points=512", "dt=0.005",
                           "t_end=6", "initial.wave.u=0.3*sin(2*pi*x/length)"}));
  EXPECT_EQ(result.series.last("peaks"), 3);
}

TEST(Peaks, AreTheCrestsOfADrivenPattern) {
  for (const RunResult& result :
       run_all(shipped_case("kuramoto-sivashinsky", {"b=0,0.2,1", "points=1024"}))) {
    const std::vector<double>& u = last_field(result);
    const std::map<int, double> heights = last_values(result, "height");
    int crests = 0;
    for (std::size_t m = 0; m < u.size(); ++m)
      crests += u[m] > 1 && u[m] > u[(m + 1) % u.size()] && u[m] > u[(m + u.size() - 1) % u.size()]
                    ? 1
                    : 0;
    EXPECT_GT(crests, 5);
    EXPECT_EQ(
        std::count_if(heights.begin(), heights.end(), [](auto peak) { return peak.second > 1; }),
        crests);
  }
}

TEST(Peaks, GardnersFlatWaveIsAsWideAsItLooks) {
  const Case flat = shipped_case("gardner", {"initial.slow.c=0.9", "length=40"});
  EXPECT_THAT(Sweep(flat).warnings(), testing::IsEmpty());
  EXPECT_THAT(Sweep(Case(flat).set("length", 30.0)).warnings().at(0),
              HasSubstr("initial.fast is 32."));
}

}  // namespace
}  // namespace compacton::test
