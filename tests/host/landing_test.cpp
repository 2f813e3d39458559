// Steps that land on switches in t, against integrals in closed form.
#include "host/cases/run_space.hpp"
#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

/// u stays level, and gains the integral of `rate`.
Case gaining(const std::string& rate, const Overrides& overrides) {
  return overridden(Case::from_toml("length = 1\npoints = 16\ndt = 0.1\nt_end = 2\n"
                                    "initial.start = { shape = 'formula', u = '1' }")
                        .set("equation", "u_t = " + rate),
                    overrides);
}

const Overrides fixed_steps{"rule=trapezoidal,midpoint,tr-bdf2,esdirk4,esdirk47,midpoint4"};
const Overrides adaptive_steps{"rule=tr-bdf2,esdirk4,esdirk47", "dt_tolerance=1e-6"};

TEST(Landing, IntegratesAPiecewiseLinearRateToRounding) {
  const std::vector<std::pair<std::string, double>> gains{
      {"(t < 0.737)", 0.737},
      {"(t < 0.5)", 0.5},  // At the end of a step.
      {"(t <= 0.5)", 0.5},
      {"(t < 0.503)", 0.503},  // Between that and the stage of esdirk4 that lies beyond it.
      {"100*(1.23 < t < 1.24)", 1},
      {"(t > 0)", 2},
      {"(t < 2)", 2},
      {"(t <= 2)", 2},
      {"(t < 2.001)", 2},
      {"abs(t - 0.77)", (0.77 * 0.77 + 1.23 * 1.23) / 2},
      {"mod(t, 0.03)", 66 * 0.03 * 0.03 / 2 + 0.02 * 0.02 / 2}};
  for (const auto& [rate, gain] : gains) {
    for (const Overrides& steps : {fixed_steps, adaptive_steps}) {
      for (const RunResult& result : run_all(gaining(rate, steps))) {
        EXPECT_NEAR(result.series.last("u_max"), 1 + gain, 1e-10) << describe(result);
        EXPECT_EQ(result.series.last("t"), 2);
        const bool is_unmeasured = rate.starts_with("mod") && steps == fixed_steps;
        EXPECT_EQ(result.grade.reason, is_unmeasured ? "dt" : "") << describe(result);
      }
    }
  }
}

TEST(Landing, GivesTheSamplesWithinAKick) {
  for (const RunResult& result :
       run_all(overridden(gaining("10*(101.05 < t < 101.35)", adaptive_steps),
                          {"t_start=100", "t_end=102", "output.every=0.05"}))) {
    for (std::size_t row = 0; row < result.series.rows(); ++row) {
      const double lasted = std::clamp(result.series.at(row, "t") - 101.05, 0.0, 0.3);
      EXPECT_NEAR(result.series.at(row, "u_max"), 1 + 10 * lasted, 1e-9);
    }
  }
}

TEST(Landing, KeepsAdaptiveStepsFromJumpingASmoothPulse) {
  for (const std::string rate :
       {"exp(-((t - 1.3)/0.002)^2)/0.002/sqrt(pi)", "250*sech(500*(t - 0.9))^2"}) {
    for (const RunResult& result : run_all(gaining(rate, adaptive_steps)))
      EXPECT_NEAR(result.series.last("u_max"), 2, 1e-3) << describe(result);
  }
  for (const std::string rate : {"sin(40*t)", "exp(-t)", "sech(40*(x - t))", "tanh(t - 1)"})
    EXPECT_THAT(RunSpace(gaining(rate, adaptive_steps)).run(0).model.switch_times(),
                testing::IsEmpty())
        << rate;
}

TEST(Landing, KeepsFixedStepsFromJumpingASmoothPulse) {
  const std::string rate = "exp(-((t - 1.337)/0.002)^2)/0.002/sqrt(pi)";
  for (const RunResult& result : run_all(gaining(rate, {"rule=esdirk4", "dt=0.01,0.004,0.001"})))
    EXPECT_NEAR(result.series.last("u_max"), 2, 1e-4) << describe(result);
  // These take a piece of the pulse in one or two steps.
  for (const RunResult& result : run_all(gaining(rate, {"rule=esdirk4", "dt=0.2,0.02"}))) {
    EXPECT_NEAR(result.series.last("u_max"), 2, 1e-2) << describe(result);
    EXPECT_EQ(result.grade.quality, Quality::suspect) << describe(result);
  }
  EXPECT_THAT(RunSpace(gaining(rate, {"dt=0.0005"})).run(0).model.switch_times(),
              testing::IsEmpty());
}

TEST(Landing, KeepsTheOrderOfTheRule) {
  const auto error_at = [](const std::string& dt) {
    const Case source = gaining("(t < 0.737 ? -u : 2*u*cos(t))", {"rule=esdirk4", "dt=" + dt});
    return std::abs(run_one(source).series.last("u_max") -
                    std::exp(-0.737 + 2 * (std::sin(2) - std::sin(0.737))));
  };
  EXPECT_GT(error_at("0.2") / error_at("0.05"), 100);
}

TEST(Landing, ReportsAPieceThatFails) {
  const RunResult result = run_one(gaining("1000*u^2*(1.01 < t < 1.05)", {}));
  EXPECT_FALSE(result.verdict.completed());
  EXPECT_DOUBLE_EQ(result.verdict.t_reached, 1);
}

}  // namespace
}  // namespace compacton::test
