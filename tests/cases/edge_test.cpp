// Speed may not cost truth: near the edge of stability, verdicts are those of pivoted LAPACK.
#include <random>

#include "tests/reference/plain_loop.hpp"
#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

Case near_the_edge(std::mt19937_64& engine) {
  const auto pick = [&engine](std::vector<Value> values) {
    return values[engine() % values.size()];
  };
  const auto between = [&engine](double low, double high) {
    return low * std::pow(high / low, static_cast<double>(engine() >> 11U) * 0x1p-53);
  };
  Case source = small_case({"length=30", "dx=0.15", "initial.wave.x0=17",
                            "initial.fast.shape=compacton", "initial.fast.c=2", "initial.fast.x0=7",
                            "output.snapshots=0", "t_end=8", "output.every=8"});
  const Value p = pick({"4/3", "7/5", "3/2", "5/3", 2.0, 2.0, 3.0});
  source.set("p", p).set("flux", p == Value(2.0) ? pick({"power", "odd"}) : "odd");
  source.set("rule", pick({"trapezoidal", "midpoint", "tr-bdf2"}))
      .set("initial.wave.c", pick({1.0, -1.0}));
  return source.set("dt", between(0.2, 2)).set("mu", between(1e-6, 0.003));
}

TEST(Cases, RunsNearTheEdgeGetThePlainLoopsVerdicts) {
  std::mt19937_64 engine(1);
  int compared = 0;
  int unstable = 0;
  while (compared < 200) {
    const RunResult result = run_one(near_the_edge(engine));
    std::vector<double> u = result.snapshots.at(0).u;
    const reference::Outcome plain =
        reference::integrate(result.parameters, u, reference::lapack_solver());
    // A run is chaotic if the plain loop itself cannot repeat it after a nudge.
    for (double& value : u) value *= 1 + 1e-10 * (static_cast<double>(engine() % 2001) / 1000 - 1);
    const reference::Outcome nudged =
        reference::integrate(result.parameters, u, reference::lapack_solver());
    if (nudged.steps != plain.steps || !(largest_gap(nudged.u, plain.u) < 1e-5)) continue;
    EXPECT_EQ(result.steps, plain.steps) << describe(result);
    ++compared;
    unstable += result.verdict.completed() ? 0 : 1;
  }
  RecordProperty("unstable", unstable);
  EXPECT_GT(unstable, 30);
  EXPECT_LT(unstable, 170);
}

}  // namespace
}  // namespace compacton::test
