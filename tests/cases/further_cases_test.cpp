// Pins the cases beyond the paper's own. docs/paper.md and docs/equations.md say what they show.
#include <cmath>
#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

double height_of_peak(const RunResult& result, std::size_t from_last) {
  return result.peaks.at(result.peaks.rows() - 1 - from_last, "height");
}

TEST(Cases, OnlyThreeRulesKeepACollisionWithoutViscosity) {
  const std::vector<RunResult> runs = run_all(shipped_case("collision-rules"));
  // The estimates of avf's error add up to 4%, though reruns show 1.7%.
  using enum Quality;
  const std::array grades{spoiled, spoiled, spoiled, suspect, good, good};
  for (std::size_t i = 0; i < runs.size(); ++i) {
    EXPECT_EQ(runs[i].grade.quality, grades.at(i)) << describe(runs[i]);
    const double gap = largest_gap(last_field(runs[i]), last_field(runs.back()));
    EXPECT_EQ(gap < 0.03 * runs.back().series.last("u_max"), i >= 3)
        << gap << " " << describe(runs[i]);
  }
}

TEST(Cases, Scheme446RadiatesLeastFromALagrangianCompacton) {
  const std::vector<RunResult> runs = run_all(shipped_case("lagrangian-radiation", {"dx=0.1"}));
  const std::array forward{3.68e-6, 4.33e-6, 1.84e-6, 1.47e-5};
  for (std::size_t i = 0; i < runs.size(); ++i)
    EXPECT_NEAR(runs[i].series.last("radiation_max_forward") / forward[i], 1, 0.01);
}

TEST(Cases, LagrangianCollisionsAndBlobsNeedALittleHyperviscosity) {
  for (const auto& [name, height] :
       {std::pair("lagrangian-collision", 6.007), {"lagrangian-blob", 2.320}}) {
    const std::vector<RunResult> runs = run_all(shipped_case(name, {"scheme=644", "mu=0,1e-5"}));
    EXPECT_FALSE(runs[0].verdict.completed());
    EXPECT_NEAR(runs[1].series.last("u_max"), height, 1e-3);
    EXPECT_GT(runs[1].series.last("ripple_abs_mass"), 2);
  }
}

TEST(Cases, APtCollisionBreaksUpTheSlowCompacton) {
  const RunResult result = run_one(shipped_case("pt-collision", {"mu=1e-3"}));
  EXPECT_NEAR(result.series.last("u_max"), 6.03, 0.01);
  EXPECT_GT(result.series.last("peaks"), 2);
}

TEST(Cases, BbmCollidesWithALossAndGardnerWithNone) {
  const RunResult bbm = run_one(shipped_case("bbm"));
  EXPECT_NEAR(height_of_peak(bbm, 0), 0.8995, 1e-4);
  EXPECT_NEAR(bbm.series.last("u_min"), -3.6e-3, 1e-4);
  const RunResult gardner = run_one(shipped_case("gardner"));
  EXPECT_NEAR(height_of_peak(gardner, 1), 0.99, 1e-6);
  EXPECT_NEAR(height_of_peak(gardner, 0), 1 - std::sqrt(0.6), 1e-6);
}

TEST(Cases, ADampedCompactonFollowsItsEnergy) {
  for (const RunResult& result : run_all(shipped_case("damped"))) {
    EXPECT_NEAR(result.series.last("u_max") /
                    (4.0 / 3 * std::exp(-30 * std::stod(text_of(result, "damping")))),
                1, 2e-3);
  }
}

TEST(Cases, KuramotoSivashinskyIsChaoticUntilDispersionOrdersIt) {
  const ScratchFolder scratch;
  const Summary summary =
      run_to_folder(Sweep(shipped_case("kuramoto-sivashinsky", {"points=1024"})), scratch / "out",
                    on(BackendChoice::cpu));
  EXPECT_GT(summary.runs[0].verification.sensitivity, chaotic_sensitivity);
  EXPECT_LT(summary.runs[1].verification.sensitivity, 1e5);
}

}  // namespace
}  // namespace compacton::test
