// The solver adds no noise of its own: a run is within Newton's tolerance of the same scheme on
// pivoted LAPACK, solved to rounding.
#include "host/discretisation/rules.hpp"
#include "tests/reference/plain_loop.hpp"
#include "tests/support/draws.hpp"
#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

constexpr double ring = 40;
constexpr double start = 20;

/// One compacton, at rest on the grid or moving either way.
Case lone_compacton(Draws& draws) {
  Case source = small_case({"flux=odd", "output.snapshots=0", "output.every=100"});
  source.set("length", ring).set("initial.wave.x0", start);
  source.set("p", draws.pick({"4/3", "7/5", "3/2", "5/3", 1.85, 2.0, 3.0}));
  const Value rule =
      draws.pick({"trapezoidal", "midpoint", "tr-bdf2", "esdirk4", "esdirk47", "midpoint4", "avf"});
  const Value mu = draws.pick({0.0, 0.0, 1e-7, 1e-4});
  // More viscosity would make that rule's backward stage singular.
  source.set("rule", rule).set("mu", rule == Value("midpoint4") && mu == Value(1e-4) ? 1e-8 : mu);
  source.set("initial.wave.c", draws.pick({1.0, 0.8, 1.1, 1.25}));
  source.set("points", std::round(draws.between(500, 1600)));
  const double dt = draws.between(0.005, 0.1);
  return source.set("dt", dt).set("t_end", 20 * dt);
}

reference::Outcome plain_run_at(const RunResult& result, double tolerance) {
  Parameters parameters{{"newton.tolerance", tolerance}, {"newton.max_iterations", 100.0}};
  parameters.insert(parameters.end(), result.parameters.begin(), result.parameters.end());
  return reference::integrate(parameters, result.snapshots.at(0).u, reference::lapack_solver());
}

/// The largest |u| well outside the wave, whose half-width is p pi / (p - 1).
double radiation_in(const RunResult& result, std::span<const double> u) {
  const double p = std::stod(text_of(result, "p"));
  double largest = 0;
  for (std::int64_t m = 0; m < result.grid.points; ++m) {
    if (std::abs(result.grid.x(m) - start) > p * M_PI / (p - 1) + 2.5)
      largest = std::max(largest, std::abs(u[m]));
  }
  return largest;
}

TEST(Cases, SeededRunsAreWithinNewtonsToleranceOfExactElimination) {
  constexpr double tolerance = 1e-11;
  Draws draws(1);
  int crashed = 0;
  for (int compared = 0; compared < 200;) {
    const RunResult result = run_one(lone_compacton(draws));
    SCOPED_TRACE(describe(result));
    const reference::Outcome plain = plain_run_at(result, tolerance);
    if (plain.steps < 20) {
      ASSERT_LT(++crashed, 40);
      continue;
    }
    ++compared;
    const reference::Outcome exact = plain_run_at(result, 0);
    ASSERT_EQ(exact.steps, 20);
    ASSERT_TRUE(result.verdict.completed());
    const int stages = 20 * rule_named(text_of(result, "rule")).table.stages;
    const double allowed = stages * tolerance * result.series.last("u_max");
    EXPECT_LE(largest_gap(last_field(result), exact.u), allowed);
    EXPECT_NEAR(radiation_in(result, last_field(result)), radiation_in(result, exact.u),
                allowed / 10);
    EXPECT_LE(result.newton_iterations, 1.5 * plain.iterations);
  }
}

/// The expected radiation is that of exact elimination. Dropping couplings at 2^-20 spoils it.
TEST(Cases, AMovingCompactonWithAFractionalPowerShedsOnlyTheSchemesRadiation) {
  const RunResult result = run_one(
      small_case({"p=4/3", "rule=midpoint", "length=100.05", "points=4000", "dt=0.02", "t_end=20",
                  "initial.wave.c=1.25", "initial.wave.x0=40", "output.snapshots=0"}));
  EXPECT_LT(largest_gap(last_field(result), plain_run_at(result, 0).u), 1000 * 1e-11);
  EXPECT_NEAR(result.series.last("radiation_max_forward"), 9.5e-8, 1e-9);
  EXPECT_LT(result.newton_iterations, 2100);
}

}  // namespace
}  // namespace compacton::test
