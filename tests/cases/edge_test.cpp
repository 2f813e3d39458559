// Speed may not cost truth: near the edge of stability, verdicts are those of pivoted LAPACK.
#include <random>

#include "tests/reference/plain_loop.hpp"
#include "tests/support/draws.hpp"
#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

Case near_the_edge(Draws& draws, const std::vector<Value>& rules) {
  Case source = small_case({"length=30", "dx=0.15", "initial.wave.x0=17",
                            "initial.fast.shape=compacton", "initial.fast.c=2", "initial.fast.x0=7",
                            "output.snapshots=0", "t_end=8", "output.every=8"});
  const Value p = draws.pick({"4/3", "7/5", "3/2", "5/3", 2.0, 2.0, 2.0, 3.0, 3.0});
  source.set("p", p).set("flux", p == Value(2.0) ? draws.pick({"power", "odd"}) : "odd");
  source.set("rule", draws.pick(rules)).set("initial.wave.c", draws.pick({1.0, -1.0}));
  return source.set("dt", draws.between(0.2, 2)).set("mu", draws.between(1e-6, 0.003));
}

/// Whether the plain loop itself fails to repeat the run after any of some nudges. Newton's own
/// path can be chaotic too, and then ends on a root only now and then.
bool is_chaotic(const RunResult& result, const reference::Outcome& plain, std::mt19937_64& engine) {
  for (int nudge = 0; nudge < 6; ++nudge) {
    std::vector<double> u = result.snapshots.at(0).u;
    for (double& value : u) value *= 1 + 1e-8 * (static_cast<double>(engine() % 2001) / 1000 - 1);
    const reference::Outcome nudged =
        reference::integrate(result.parameters, u, reference::lapack_solver());
    if (nudged.steps != plain.steps || !(largest_gap(nudged.u, plain.u) < 1e-4)) return true;
  }
  return false;
}

void expect_the_plain_loops_verdicts(const std::vector<Value>& rules) {
  Draws draws(1);
  std::mt19937_64 nudges(2);
  int compared = 0;
  int unstable = 0;
  int moved = 0;
  while (compared < 200) {
    const RunResult result = run_one(near_the_edge(draws, rules));
    const reference::Outcome plain = reference::integrate(
        result.parameters, result.snapshots.at(0).u, reference::lapack_solver());
    if (is_chaotic(result, plain, nudges)) continue;
    const double steps = std::ceil(8 / std::stod(text_of(result, "dt")));
    EXPECT_EQ(result.verdict.completed(), static_cast<double>(plain.steps) == steps)
        << describe(result);
    // A guess may find a root that Newton from the old state misses, and put a crash off by a step.
    EXPECT_NEAR(result.steps, plain.steps, 1) << describe(result);
    moved += result.steps == plain.steps ? 0 : 1;
    ++compared;
    unstable += result.verdict.completed() ? 0 : 1;
  }
  EXPECT_LE(moved, 2);
  EXPECT_GT(unstable, 30);
  EXPECT_LT(unstable, 170);
}

TEST(Cases, RunsNearTheEdgeGetThePlainLoopsVerdicts) {
  expect_the_plain_loops_verdicts({"trapezoidal", "midpoint", "tr-bdf2"});
}

TEST(Cases, RunsNearTheEdgeGetThePlainLoopsVerdictsWithTheOtherRules) {
  expect_the_plain_loops_verdicts({"esdirk4", "midpoint4", "avf"});
}

TEST(Cases, RunsNearTheEdgeGetThePlainLoopsVerdictsWithEsdirk47) {
  expect_the_plain_loops_verdicts({"esdirk47"});
}

}  // namespace
}  // namespace compacton::test
