#include "host/studies/threshold/bracket.hpp"

#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

/// "x" fails and "o" survives, at the values 1, 2, 3 and so on.
Threshold reading(const std::string& verdicts) {
  Survival survival;
  for (std::size_t i = 0; i < verdicts.size(); ++i)
    survival[static_cast<double>(i + 1)] = verdicts[i] == 'o';
  return read_survival(survival);
}

TEST(Bracket, FindsTheFlipInEitherDirection) {
  EXPECT_EQ(reading("xxoo").finding, Finding::threshold);
  EXPECT_EQ(std::pair(reading("xxoo").unstable_at, reading("xxoo").stable_at), std::pair(2.0, 3.0));
  EXPECT_EQ(std::pair(reading("oxxx").unstable_at, reading("oxxx").stable_at), std::pair(2.0, 1.0));
}

TEST(Bracket, ReportsSurvivalThatIsNotMonotone) {
  const Threshold found = reading("xoxoo");
  EXPECT_EQ(found.finding, Finding::non_monotone);
  EXPECT_EQ(found.stable_at, 4);
  EXPECT_THAT(found.other_flips, testing::ElementsAre(2, 1));
  EXPECT_EQ(reading("xox").finding, Finding::non_monotone);
  EXPECT_EQ(reading("oxo").finding, Finding::non_monotone);
}

TEST(Bracket, ReportsARangeWithoutAThreshold) {
  EXPECT_EQ(reading("ooo").finding, Finding::all_stable);
  EXPECT_TRUE(std::isnan(reading("ooo").unstable_at));
  EXPECT_EQ(reading("xxx").finding, Finding::all_unstable);
  EXPECT_TRUE(std::isnan(reading("xxx").stable_at));
}

TEST(Threshold, BracketsWhereRunsStartToSurviveForEachScheme) {
  const Case blob =
      shipped_case("blob", {"scheme=644,444", "dx=0.1", "t_end=1", "output.fields=none"});
  const ScratchFolder scratch;
  const Thresholds found =
      find_thresholds(blob, {"mu", "1d-5", 0.1}, scratch / "out", on(BackendChoice::cpu));
  ASSERT_EQ(found.rows.size(), 2);
  for (const Threshold& row : found.rows) {
    EXPECT_GT(row.stable_at, row.unstable_at);
    EXPECT_LE(row.stable_at, 1.02 * row.unstable_at);
    const std::vector<RunResult> checks =
        run_all(Case(blob)
                    .set("scheme", row.swept_values[0])
                    .sweep("mu", {row.unstable_at, row.stable_at}));
    EXPECT_FALSE(checks[0].verdict.completed());
    EXPECT_TRUE(checks[1].verdict.completed());
  }
  EXPECT_EQ(find_thresholds(blob, {"mu", 1e-5, 0.1}, scratch / "out", on(BackendChoice::cpu))
                .summary.computed,
            0);
  EXPECT_THAT(message_of([&] {
                find_thresholds(blob, {"rule", "midpoint", "tr-bdf2"}, scratch / "x");
              }),
              HasSubstr("not a numeric"));
}

}  // namespace
}  // namespace compacton::test
