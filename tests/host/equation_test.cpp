#include <cmath>
#include <numbers>

#include "tests/support/every_kernel.hpp"

namespace compacton::test {
namespace {

Case lagrangian_wave(const Overrides& overrides) {
  return overridden(
      small_case({"equation=lagrangian", "r=3", "s=1", "rule=tr-bdf2", "dt=0.02", "t_end=5",
                  "length=30", "initial.wave.x0=15", "output.snapshots=0"}),
      overrides);
}

// The values are those of an independent prototype on SciPy's pivoted LU.
TEST(Lagrangian, CompactonsHaveThePrototypesShapesAndErrors) {
  struct Known {
    Overrides exponents;
    double height, half_width, mass;
    std::array<double, 2> errors;
  };
  for (const Known& known :
       std::vector<Known>{{{"r=3", "s=1", "m=2"}, 3, 5.441398093, 16.32419428, {3.1e-4, 7.9e-5}},
                          {{"r=4", "s=2", "m=2"}, 2.449489743, 3.847649490, 12, {6.7e-3, 5.7e-3}},
                          {{"r=3", "s=2", "m=2"}, 3, 6, 24, {1.2e-2, 6.5e-3}},
                          {{"r=3", "s=1", "m=4"}, 3, 3.862456411, 11.58736923, {2.5e-3, 9.5e-4}}}) {
    const std::vector<RunResult> runs =
        run_all(lagrangian_wave(known.exponents).sweep("dx", {0.1, 0.05}));
    SCOPED_TRACE(describe(runs[0]));
    for (const int i : {0, 1})
      EXPECT_NEAR(runs[i].series.last("error_max") / known.errors[i], 1, 0.04);
    EXPECT_EQ(runs[1].series.last("peaks"), 1);
    EXPECT_EQ(runs[1].grade.quality, Quality::good);
    EXPECT_NEAR(runs[1].peaks.last("shift"), 0, 0.02);

    const RunResult fine =
        run_one(overridden(lagrangian_wave(known.exponents), {"dx=1e-3", "dt=1e-9", "t_end=1e-9"}));
    const std::vector<double>& u = fine.snapshots[0].u;
    EXPECT_NEAR(fine.series.at(0, "u_max"), known.height, 1e-9);
    EXPECT_NEAR(fine.series.at(0, "mass"), known.mass, 1e-6);
    EXPECT_NEAR(
        static_cast<double>(std::count_if(u.begin(), u.end(), [](double v) { return v > 0; })) *
            5e-4,
        known.half_width, 1e-3);
  }
}

TEST(Lagrangian, ASmoothStateHasThePrototypesValuesAndKeepsItsInvariants) {
  for (const auto& [exponents, value] : {std::pair(Overrides{"r=3", "s=1"}, 1.2775248368),
                                         {{"r=4", "s=2"}, 1.2756307593},
                                         {{"m=4"}, 1.2383173168}}) {
    const Case smooth =
        overridden(lagrangian_case({"initial.wave.u=1 + 0.3*cos(pi*x/6)", "length=12", "points=128",
                                    "t_end=1", "c0=0", "nu=0"}),
                   exponents);
    EXPECT_NEAR(last_field(run_one(smooth))[0], value, 1e-9);
    const NumberTable series =
        run_one(overridden(smooth, {"mu=0", "scheme=fd2", "rule=esdirk4", "dt=0.002"})).series;
    EXPECT_LT(std::abs(series.last("mass_drift")), 1e-13);
    EXPECT_LT(std::abs(series.last("energy_drift")), 1e-9);
    EXPECT_LT(std::abs(series.last("momentum_drift")), 1e-5);
  }
}

TEST(Lagrangian, ACollisionHasThePrototypesCrests) {
  const RunResult result = run_one(
      lagrangian_wave({"length=60", "mu=1e-3", "t_end=30", "initial.wave.x0=25",
                       "initial.fast.shape=compacton", "initial.fast.c=2", "initial.fast.x0=10"}));
  const std::size_t fast = result.peaks.rows() - 2;
  EXPECT_NEAR(result.peaks.at(fast, "height"), 5.994013, 1e-6);
  EXPECT_NEAR(result.peaks.at(fast, "position"), 43.8036, 1e-4);
  EXPECT_NEAR(result.peaks.last("height"), 2.964497, 1e-6);
  EXPECT_NEAR(result.peaks.last("position"), 18.5424, 1e-4);
  EXPECT_NEAR(result.series.last("u_min"), -0.233134, 1e-6);
}

TEST(Equations, ThatMakeNoSenseAreRefused) {
  for (const auto& [overrides, cause] : std::vector<std::pair<Overrides, std::string>>{
           {{"p=2"}, R"(p belongs to equation = "k")"},
           {{"equation=k"}, R"(r belongs to equation = "lagrangian")"},
           {{"m=3"}, "must be even"},
           {{"r=2"}, "needs r > 2"},
           {{"alpha=-1"}, "a positive alpha"},
           {{"s=0.5"}, "slope of u^s"},
           {{"rule=avf"}, "avf averages powers of u"},
           {{"nu=-1"}, "ill-posed"},
           {{"kappa=1"}, "closed form"}}) {
    EXPECT_THAT(message_of([&given = overrides] { Sweep(lagrangian_wave(given)); }),
                HasSubstr(cause));
  }
}

Case soliton(const Overrides& overrides) {
  return overridden(small_case({"l=2", "p=1", "c0=0", "origin=-60", "length=120", "dx=0.05",
                                "initial.wave.x0=0", "rule=esdirk4", "t_end=4"}),
                    overrides);
}

TEST(Equations, CarryTheBbmAndGardnerWaves) {
  // u_t + u_x + u u_x - u_xxt = 0, and u_t + 6 u u_x + 3 a2 u^2 u_x + u_xxx = 0.
  for (const Overrides& wave :
       std::vector<Overrides>{{"b=0", "kappa=1", "a=0.5", "c0=-1", "initial.wave.c=0.5",
                               "exact=1.5*sech(sqrt(1/3)/2*(x - 1.5*t))^2"},
                              {"a=3", "a2=-1.5", "exact=1/(1 + 0.5*cosh(x - t))"},
                              {"a=3", "a2=6", "exact=1/(1 + 2*cosh(x - t))"},
                              {"a=3", "a2=6", "initial.wave.c=-1", "dx=0.025", "dt=0.005",
                               "exact=1/(1 - 2*cosh(x - t))"}}) {
    const RunResult result = run_one(soliton(wave));
    SCOPED_TRACE(describe(result));
    EXPECT_LT(result.series.at(0, "error_max"), 1e-14);
    EXPECT_LT(result.series.last("error_max"), 1e-5);
    EXPECT_LT(std::abs(result.series.last("energy_drift")), 1e-6);
    EXPECT_EQ(result.grade.quality, Quality::good);
    EXPECT_EQ(result.peaks.last("free"), 1);
    EXPECT_NEAR(result.peaks.last("shift"), 0, 1e-3);
  }
  EXPECT_THAT(message_of([] {
                Sweep(soliton({"a=3", "a2=-3"}));
              }),
              HasSubstr("no solitary wave with c = 1"));
}

TEST(Equations, DampingChangesTheMassExponentially) {
  for (const double damping : {0.3, -0.3}) {
    const RunResult result =
        run_one(soliton({"a=3", "blowup_factor=2", "dt=0.005"}).set("damping", damping));
    EXPECT_NEAR(result.series.last("mass"), 2 * std::exp(-4 * damping), 1e-9);
    EXPECT_LT(std::abs(result.series.last("mass_drift")), 1e-10);
    EXPECT_LT(std::abs(result.series.last("energy_drift")), 1e-4);
    EXPECT_TRUE(std::isnan(result.series.last("error_max")));
    EXPECT_EQ(result.grade.quality, Quality::good);
  }
}

TEST(Equations, KuramotoSivashinskyWavesGrowAtTheirRates) {
  for (const double k : {0.25, 0.75, 1.25}) {
    const RunResult result =
        run_one(smooth_case({"a=0.5", "b=0", "c0=0", "mu=1", "nu=-1", "length=8*pi", "points=2048",
                             "rule=esdirk4", "dt=0.05", "initial.wave.u=1e-9*cos(k*x)"})
                    .set("initial.wave.k", k)
                    .set("t_end", k > 1 ? 2.0 : 20.0));
    EXPECT_NEAR(std::log(result.series.last("u_max") / 1e-9) / result.verdict.t_reached,
                k * k - k * k * k * k, 2e-4)
        << k;
    EXPECT_EQ(result.grade.quality, Quality::good) << k;
  }
}

TEST(Equations, Scheme822IsOfEighthOrderInConvection) {
  const std::vector<RunResult> runs = run_all(smooth_case(
      {"scheme=822", "p=1", "b=0", "c0=0", "mu=0", "nu=0", "length=2*pi", "points=8,16",
       "rule=esdirk4", "dt=0.002", "t_end=1", "initial.wave.u=sin(x)", "exact=sin(x - t)"}));
  EXPECT_NEAR(std::log2(runs[0].series.last("error_l2") / runs[1].series.last("error_l2")), 8, 0.2);
  const DerivedScheme derived = derive_scheme("822");
  EXPECT_THAT(derived.mass.numerators, testing::ElementsAre("1", "16", "36", "16", "1"));
  EXPECT_THAT(derived.derivatives[0].stencil.numerators,
              testing::ElementsAre("-5", "-32", "0", "32", "5"));
  for (const int k : {0, 1, 2}) EXPECT_EQ(derived.derivatives[k].order, k == 0 ? 8 : 2);
}

}  // namespace
}  // namespace compacton::test
