#include <boost/math/special_functions/jacobi_elliptic.hpp>
#include <functional>
#include <numbers>

#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

using Shape = std::function<double(double)>;

/// The largest error against a shape that is centred on `centre`.
double error_against(const RunResult& result, const std::vector<double>& u, double centre,
                     const Shape& shape) {
  std::vector<double> exact(result.grid.points);
  for (std::int64_t m = 0; m < result.grid.points; ++m)
    exact[m] = shape(std::remainder(result.grid.x(m) - centre, result.grid.length));
  return largest_gap(u, exact);
}

Shape rosenau_hyman(double p, double c) {
  return [=](double s) {
    if (std::abs(s) > p * std::numbers::pi / (p - 1)) return 0.0;
    return std::pow(2 * c * p / (p + 1) * std::pow(std::cos((p - 1) * s / (2 * p)), 2),
                    1 / (p - 1));
  };
}

/// The wave has c = 1 and moves at 0.5 on the grid, across the seam.
void expect_travels(const Overrides& equation, const Shape& shape, double allowed) {
  const RunResult result =
      run_one(overridden(small_case({"dx=0.025", "dt=0.002", "t_end=4", "c0=0.5",
                                     "initial.wave.x0=39", "output.snapshots=0"}),
                         equation));
  ASSERT_TRUE(result.verdict.completed());
  EXPECT_LT(error_against(result, result.snapshots[0].u, 39, shape), 1e-7);
  const double error = error_against(result, last_field(result), 41, shape);
  EXPECT_LT(error, allowed);
  if (text_of(result, "mu") == "0") {
    EXPECT_NEAR(result.series.last("error_max"), error, 1e-7);
  }
}

TEST(ExactSolutions, K22) {
  expect_travels({}, rosenau_hyman(2, 1), 1e-4);
}

TEST(ExactSolutions, K33) {
  expect_travels({"p=3", "mu=1e-4", "rule=tr-bdf2"}, rosenau_hyman(3, 1), 1e-2);
}

TEST(ExactSolutions, KFiveThirds) {
  expect_travels({"p=5/3"}, rosenau_hyman(5.0 / 3, 1), 1e-5);
}

TEST(ExactSolutions, KdvSoliton) {
  expect_travels(
      {"p=1", "l=2"}, [](double s) { return 1.5 / std::pow(std::cosh(s / 2), 2); }, 1e-6);
}

TEST(ExactSolutions, UnequalExponents) {
  expect_travels(
      {"l=2", "p=3", "mu=1e-4", "rule=tr-bdf2"},
      [](double s) { return std::max(0.0, (37.5 - s * s) / 30); }, 1e-2);
  const Shape elliptic = [](double s) {
    const double cn = boost::math::jacobi_cn(std::sqrt(0.5), std::pow(60, -0.25) * s);
    return std::abs(s) < 5.160182 ? std::sqrt(5.0 / 3) * cn * cn : 0;
  };
  expect_travels({"l=3", "p=2"}, elliptic, 2e-4);
}

TEST(ExactSolutions, AnAnticompactonMovesAsItsFluxDictates) {
  const Shape negative = [](double s) { return -rosenau_hyman(2, 1)(s); };
  for (const auto& [flux, c0] : {std::pair("power", -0.5), std::pair("odd", 0.5)}) {
    const RunResult result =
        run_one(small_case({"dx=0.025", "dt=0.002", "t_end=2", "initial.wave.c=-1"})
                    .set("flux", flux)
                    .set("c0", c0));
    EXPECT_LT(error_against(result, last_field(result), 20 + 2 * c0, negative), 1e-4) << flux;
    EXPECT_LT(result.series.last("error_max"), 1e-4);
    EXPECT_NEAR(result.peaks.last("height"), -4.0 / 3, 1e-4);
  }
}

TEST(ExactSolutions, HyperviscosityDecaysACompactonAtMuOver40) {
  const RunResult result = run_one(small_case({"dx=0.05", "t_end=100", "mu=1e-3", "length=200"}));
  EXPECT_NEAR(result.peaks.last("height"), 4.0 / 3 * std::exp(-1e-3 * 100 / 40), 1e-4);
  EXPECT_TRUE(std::isnan(result.series.last("error_max")));
}

TEST(Invariants, MassIsConservedToRounding) {
  for (const RunResult& result :
       run_all(small_case({"scheme=644,444,fd2,fd4", "rule=trapezoidal,midpoint,tr-bdf2", "p=2,5/3",
                           "mu=1e-3", "nu=1e-2", "t_end=5"}))) {
    EXPECT_TRUE(result.verdict.completed());
    EXPECT_LT(std::abs(result.series.last("mass_drift")), 1e-13) << describe(result);
  }
}

TEST(Invariants, HaveTheirExactValuesAndKeepThem) {
  using std::numbers::pi;
  const RunResult result =
      run_one(smooth_case({"length=4*pi", "points=256", "mu=0", "nu=0", "dt=0.0005", "t_end=1",
                           "initial.wave.u=2+0.3*cos(x)-0.2*sin(x)"}));
  EXPECT_NEAR(result.series.at(0, "mass"), 8 * pi, 1e-12);
  EXPECT_NEAR(result.series.at(0, "energy"), 4 * pi * (8 + 3 * 0.13), 1e-11);
  EXPECT_NEAR(result.series.at(0, "cos_moment"), 0.6 * pi, 1e-12);
  EXPECT_NEAR(result.series.at(0, "sin_moment"), -0.4 * pi, 1e-12);
  for (const char* drift : {"energy_drift", "cos_moment_drift", "sin_moment_drift"}) {
    EXPECT_LT(std::abs(result.series.last(drift)), 1e-7) << drift;
  }
  EXPECT_TRUE(std::isnan(run_one(smooth_case({"l=3"})).series.last("cos_moment")));
}

TEST(Invariants, TheShortWaveShareSeesOnlyShortWaves) {
  const auto share = [](const std::string& u) {
    return run_one(smooth_case({"points=64", "initial.wave.u=" + u}))
        .series.at(0, "short_wave_share");
  };
  EXPECT_NEAR(share("cos(pi*x/dx)"), 1, 1e-12);
  EXPECT_NEAR(share("cos(pi*x/dx/2)"), 1.0 / 16, 1e-12);
  EXPECT_LT(share("cos(2*pi*x/length)"), 1e-10);
}

TEST(StartTime, ShiftsEveryTimeAndNothingElse) {
  for (const char* steps : {"dt_tolerance=0", "dt_tolerance=1e-5"}) {
    const Case plain =
        small_case({"rule=esdirk4", steps, "initial.wave.c=1.2", "output.snapshots=0,0.2"});
    const RunResult early = run_one(plain);
    const RunResult late =
        run_one(overridden(plain, {"t_start=-0.2", "t_end=0.3", "output.snapshots=-0.2,0"}));
    EXPECT_EQ(last_field(late), last_field(early));
    EXPECT_EQ(late.series.last("error_max"), early.series.last("error_max"));
    ASSERT_EQ(late.snapshots.size(), 3);
    EXPECT_EQ(late.snapshots[1].t, 0);
    EXPECT_EQ(late.snapshots[1].u, early.snapshots[1].u);
    EXPECT_EQ(late.series.at(0, "t"), -0.2);
    EXPECT_EQ(late.peaks.last("t"), 0.3);
    EXPECT_EQ(late.verdict.t_reached, 0.3);
  }
  EXPECT_THAT(message_of([] { Sweep(small_case({"t_start=1"})); }),
              HasSubstr("must be later than t_start"));
}

}  // namespace
}  // namespace compacton::test
