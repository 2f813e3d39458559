// Pins each file in cases/. The values come from a separate solver, checked against LAPACK.
#include <map>

#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

/// The rows of peaks.csv at the end, tallest first.
std::vector<std::size_t> final_peaks(const RunResult& result) {
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < result.peaks.rows(); ++row) {
    if (result.peaks.at(row, "t") == result.verdict.t_reached) rows.push_back(row);
  }
  std::sort(rows.begin(), rows.end(), [&](std::size_t a, std::size_t b) {
    return result.peaks.at(a, "height") > result.peaks.at(b, "height");
  });
  return rows;
}

void expect_peaks(const RunResult& result, const std::string& column,
                  const std::vector<double>& expected, double allowed) {
  std::vector<double> found;
  for (const std::size_t row : final_peaks(result)) found.push_back(result.peaks.at(row, column));
  EXPECT_THAT(found, testing::Pointwise(testing::DoubleNear(allowed), expected)) << column;
}

TEST(Cases, StabilityReproducesTheRadiationTable) {
  struct Radiation {
    double forward_speed, backward_speed, forward_max, backward_max;
  };
  const std::map<std::string, Radiation> table{{"444", {0.933, 1, 3.04e-6, 2.22e-6}},
                                               {"464", {30.0 / 7, 1, 8.42e-7, 4.02e-6}},
                                               {"644", {5, 1, 7.46e-7, 5.44e-6}},
                                               {"446", {10, 1.325, 4.48e-7, 2.68e-6}}};
  std::map<double, std::string> by_length;
  std::map<double, std::string> by_edge;
  for (const RunResult& result : run_all(shipped_case("stability", {"dx=0.1"}))) {
    const std::string scheme = text_of(result, "scheme");
    const Radiation& expected = table.at(scheme);
    const NumberTable& series = result.series;
    EXPECT_NEAR(series.last("radiation_max_forward") / expected.forward_max, 1, 0.05) << scheme;
    EXPECT_NEAR(series.last("radiation_max_backward") / expected.backward_max, 1, 0.05) << scheme;
    EXPECT_NEAR(series.last("radiation_front_forward") / (2 * M_PI + 175 * expected.forward_speed),
                1, 0.05)
        << scheme;
    EXPECT_NEAR(
        series.last("radiation_front_backward") / (2 * M_PI + 175 * expected.backward_speed), 1,
        0.05)
        << scheme;
    EXPECT_EQ(series.last("radiation_leading_edge"), series.last("radiation_max_forward"));
    EXPECT_EQ(series.last("radiation_wrapped"), 0);
    EXPECT_TRUE(std::isnan(series.last("ripple_mass")));
    by_length[series.last("radiation_length")] = scheme;
    by_edge[-series.last("radiation_leading_edge")] = scheme;
  }
  const auto in_order = [](const char* scheme) { return testing::Pair(testing::_, scheme); };
  for (const auto& ranking : {by_length, by_edge}) {
    EXPECT_THAT(ranking, testing::ElementsAre(in_order("444"), in_order("464"), in_order("644"),
                                              in_order("446")));
  }
}

TEST(Cases, ATrainThatWrapsIsFlagged) {
  const RunResult result = run_one(small_case({"t_end=5", "output.every=1"}));
  EXPECT_EQ(result.series.at(3, "radiation_wrapped"), 0);
  EXPECT_EQ(result.series.last("radiation_wrapped"), 1);
}

TEST(Cases, AShockIsFoundWhereOneIsPut) {
  const RunResult result = run_one(
      small_case({"dx=0.01", "t_end=1e-9", "initial.wave.x0=30", "initial.step.shape=formula",
                  "initial.step.u=0.1 * tanh((x - 10.005) / 0.01) * exp(-((x - 10.005) / 3)^4)"}));
  EXPECT_EQ(result.series.at(0, "peaks"), 1);
  EXPECT_NEAR(result.series.at(0, "shock_position"), 10.005, 1e-9);
  EXPECT_NEAR(result.series.at(0, "shock_height"), 0.2, 1e-3);
  EXPECT_NEAR(result.series.at(0, "ripple_extent"), 6 * std::pow(std::log(10), 0.25), 0.03);
  EXPECT_NEAR(result.series.at(0, "ripple_mass"), 0, 1e-12);
}

TEST(Cases, Collision) {
  const std::vector<RunResult> runs = run_all(shipped_case("collision"));
  const RunResult& result = runs[0];
  expect_peaks(result, "height", {2.667529, 1.327713}, 1e-6);
  expect_peaks(result, "position", {213.9452, 143.2237}, 1e-4);
  expect_peaks(result, "peak", {1, 2}, 0);
  expect_peaks(result, "shift", {213.9452 - 210, 143.2237 - 150}, 1e-3);
  expect_peaks(result, "height_change", {2.667529 - 8.0 / 3, 1.327713 - 4.0 / 3}, 1e-5);
  expect_peaks(result, "speed", {0.75 * 2.667529 - 1, 0.75 * 1.327713 - 1}, 1e-3);
  EXPECT_NEAR(result.series.last("u_min"), -0.061095, 1e-6);
  EXPECT_NEAR(result.series.last("energy"), 83.731135, 1e-6);
  EXPECT_NEAR(result.series.last("ripple_mass"), 0.028, 0.002);
  EXPECT_NEAR(result.series.last("ripple_abs_mass"), 0.825, 0.003);
  EXPECT_NEAR(result.series.last("shock_position"), 75, 2);
  const std::array differences{2.5e-6, 7.6e-6, 7.7e-5};
  for (int i = 0; i < 3; ++i)
    EXPECT_NEAR(largest_gap(last_field(runs[i + 1]), last_field(result)) / differences[i], 1, 0.03);
}

TEST(Cases, CollisionOnAFinerAndACoarserGrid) {
  const std::vector<RunResult> runs =
      run_all(shipped_case("collision", {"scheme=644", "dx=0.02,0.1", "output.fields=none"}));
  expect_peaks(runs[0], "height", {2.667524, 1.327702}, 1e-6);
  expect_peaks(runs[0], "position", {213.9450, 143.2232}, 1e-4);
  EXPECT_NEAR(runs[0].series.last("u_min"), -0.061065, 1e-6);
  EXPECT_NEAR(runs[0].series.last("energy"), 83.730526, 1e-6);
  EXPECT_NEAR(runs[1].verdict.t_failure, 11.6, 0.1);
}

TEST(Cases, Blob) {
  const RunResult result = run_one(shipped_case("blob", {"scheme=644", "output.fields=none"}));
  // The ripple has begun to split into smaller compactons and anticompactons.
  const std::vector<std::size_t> peaks = final_peaks(result);
  ASSERT_GT(peaks.size(), 2);
  EXPECT_NEAR(result.peaks.at(peaks[0], "height"), 0.927537, 1e-5);
  EXPECT_NEAR(result.peaks.at(peaks[1], "height"), 0.62366, 1e-5);
  EXPECT_NEAR(result.peaks.at(peaks[0], "position"), 174.1, 0.05);
  EXPECT_NEAR(result.peaks.at(peaks[1], "position"), 149.9, 0.05);
  EXPECT_NEAR(result.series.last("u_min"), -0.34557, 1e-5);
  // Those lobes never hide the shock, which drifts back at about c0.
  for (std::size_t row = 30; row < result.series.rows(); ++row) {
    EXPECT_NEAR(result.series.at(row, "shock_position"), 146.8 - 0.5 * result.series.at(row, "t"),
                1);
  }
}

TEST(Cases, HyperviscosityDecidesWhenTheBlobFails) {
  const double survives = 40;
  const std::map<std::string, std::vector<double>> failure_times{
      {"444", {8.003, 12.551, 15.534, 20.759, survives}},
      {"464", {16.569, 27.160, survives}},
      {"644", {16.704, 28.084, survives}},
      {"446", {18.084, 31.768, survives}}};
  std::vector<RunResult> runs =
      run_all(shipped_case("hyperviscosity", {"dx=0.02", "mu=5e-5,8e-5,1e-4"}));
  for (RunResult& more :
       run_all(shipped_case("hyperviscosity", {"dx=0.02", "scheme=444", "mu=1.2e-4,1.5e-4"})))
    runs.push_back(std::move(more));
  std::map<std::string, std::vector<double>> found;
  for (const RunResult& result : runs) {
    found[text_of(result, "scheme")].push_back(
        result.verdict.completed() ? survives : result.verdict.t_failure);
  }
  for (const auto& [scheme, times] : failure_times) {
    EXPECT_THAT(found[scheme], testing::Pointwise(testing::DoubleNear(0.0015), times)) << scheme;
  }
}

TEST(Cases, TheCrashOf444SurvivesAPerturbation) {
  const std::vector<RunResult> runs = run_all(shipped_case(
      "perturbed-blob",
      {"scheme=464,444", "t_end=20", "initial.ripple.amplitude=1e-2", "initial.ripple.seed=1,2"}));
  for (const RunResult& result : runs)
    EXPECT_EQ(result.verdict.completed(), text_of(result, "scheme") == "464") << describe(result);
  EXPECT_GT(std::abs(runs[2].verdict.t_failure - runs[3].verdict.t_failure), 0.1);
}

TEST(Cases, TheCrashOf444AndItsCure) {
  const std::vector<RunResult> runs = run_all(shipped_case("crash"));
  EXPECT_DOUBLE_EQ(runs[0].verdict.t_failure, 15.534);
  EXPECT_NEAR(runs[0].verdict.x_failure, 139, 0.5);
  EXPECT_NEAR(runs[0].series.last("shock_position"), 139, 0.5);
  EXPECT_LE(runs[0].series.last("peaks"), 2);  // The noise at the shock is taller than either.
  EXPECT_TRUE(runs[1].verdict.completed());
}

TEST(Cases, BothRulesShedTheSameRadiation) {
  const std::vector<RunResult> runs = run_all(shipped_case("rules", {"t_end=20", "length=400"}));
  for (const char* column :
       {"radiation_max_forward", "radiation_max_backward", "radiation_length"}) {
    EXPECT_NEAR(runs[0].series.last(column) / runs[1].series.last(column), 1, 0.02) << column;
  }
}

TEST(Cases, APulseBreaksIntoHymansCompactons) {
  expect_peaks(run_one(shipped_case("pulse")), "height", {1.2746, 0.7216, 0.3376, 0.1119}, 0.005);
}

TEST(Cases, K33CompactonsKeepTheirHeights) {
  expect_peaks(run_one(shipped_case("k33")), "height", {std::sqrt(3.0), std::sqrt(1.5)}, 0.005);
}

TEST(Cases, OnlyTheOddPowerSurvivesThatCollisionWithoutHyperviscosity) {
  EXPECT_TRUE(run_one(shipped_case("k33", {"mu=0"})).verdict.completed());
  EXPECT_FALSE(run_one(shipped_case("k33", {"mu=0", "p=2"})).verdict.completed());
}

TEST(Cases, ZabuskyAndKruskalsCosineBecomesEightSolitons) {
  const RunResult result = run_one(shipped_case("zabusky-kruskal"));
  const std::vector<double>& u = last_field(result);
  int crests = 0;
  for (std::size_t m = 0; m < 512; ++m)
    crests += u[m] > u[(m + 511) % 512] && u[m] > u[(m + 1) % 512] ? 1 : 0;
  EXPECT_EQ(crests, 8);
  EXPECT_EQ(result.series.last("peaks"), 8);
  EXPECT_EQ(result.series.at(0, "peaks"), 0);
  EXPECT_LT(std::abs(result.series.last("energy_drift")), 1e-4);
}

}  // namespace
}  // namespace compacton::test
