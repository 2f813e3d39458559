// What is read as a system, what keys do to one, and what is refused.

#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

Case system_case(const std::string& equation, const Overrides& overrides = {}) {
  Case source = Case::from_toml(R"toml(length = "2*pi"
points = 64
dt = 0.01
t_end = 1
rule = "esdirk4"
initial.start = { shape = "formula", u = "cos(x)" })toml");
  return overridden(source.set("equation", equation), overrides);
}

double last_error(const Case& source) {
  const RunResult result = run_one(source);
  EXPECT_TRUE(result.verdict.completed());
  return result.series.last("error_max");
}

TEST(Systems, FieldsAreNamedInOrderAndComplexOnlyWhereTheyMustBe) {
  const auto names = [](const std::string& equation, const Overrides& overrides = {}) {
    return run_one(overridden(system_case(equation, {"t_end=0.01"}), overrides)).field_names;
  };
  using testing::ElementsAre;
  EXPECT_THAT(names("i*E_t + E_xx = n*E; n_tt - n_xx = (|E|^2)_xx"),
              ElementsAre("E_real", "E_imag", "n", "n_t"));
  EXPECT_THAT(names("u_t = u_xx", {"initial.start.u=exp(i*x)"}), ElementsAre("u_real", "u_imag"));
  EXPECT_THAT(names("u_t = i*u_xx", {"define.i=1"}), ElementsAre("u"));
  EXPECT_THAT(
      names("h_t + (h*v)_x = 0; (h*v)_t + (h*v^2 + h^2/2)_x = 0", {"initial.start.u=2+cos(x)"}),
      ElementsAre("h", "v"));
  EXPECT_THAT(names("a_t = b_x; b_t = a_x"), ElementsAre("a", "b"));
}

TEST(Systems, ARateStartsAsItsFormulaOrAsTheDerivativeOfItsFields) {
  const std::string waves = "u_tt = u_xx";
  EXPECT_LT(last_error(system_case(waves, {"exact=cos(x)*cos(t)"})), 1e-6);
  EXPECT_LT(last_error(system_case(waves, {"initial.start.u=cos(x-t)", "exact=cos(x-t)"})), 1e-6);
  EXPECT_LT(last_error(system_case(waves, {"initial.start.u_t=-sin(x)", "exact=cos(x+t)"})), 1e-6);
}

TEST(Systems, AStandingWaveIsGoodWhileItPassesThroughZero) {
  const RunResult result = run_one(system_case("u_tt = u_xx", {"t_end=pi/2", "dt=pi/200"}));
  EXPECT_LT(result.series.last("u_max"), 1e-6);
  EXPECT_EQ(result.grade.quality, Quality::good);
}

TEST(Systems, EachFieldIsJudgedOnItsOwnScale) {
  const Overrides faint{"initial.start.v=1e-5*sin(12*x)", "scheme=fd2", "initial.start.u=2"};
  EXPECT_NE(run_one(system_case("u_t = 0.1*u_xx; v_t + v_x = 0", faint)).grade.quality,
            Quality::good);
  const RunResult result = run_one(system_case(
      "u_t = 0.1*u_xx; v_t = -1e9*v^2", {"initial.start.v=1e-8", "dt_tolerance=1e-8", "dt=0.5"}));
  EXPECT_NEAR(result.series.last("v_max") * 11e8, 1, 1e-6);
}

TEST(Systems, AConstraintGivesWhicheverFieldWasLeftOut) {
  const Overrides keys{"fields=m u", "measure.size=integral(u^2)"};
  const double plain = run_one(system_case("u_t - u_xxt + 3*u*u_x = 2*u_x*u_xx + u*u_xxx",
                                           {"initial.start.u=0.2*cos(x)", "points=2048",
                                            "measure.size=integral(u^2)"}))
                           .series.last("size");
  for (const char* start : {R"toml({shape="formula", u="0.2*cos(x)"})toml",
                            R"toml({shape="formula", m="0.4*cos(x)"})toml"}) {
    Case source = Case::from_toml(std::string(
                                      R"toml(equation = "m_t + u*m_x + 2*m*u_x = 0; m = u - u_xx"
length = "2*pi"
points = 128
dt = 0.01
t_end = 1
rule = "esdirk4"
initial.start = )toml") + start);
    EXPECT_NEAR(run_one(overridden(source, keys)).series.last("size"), plain, 1e-6);
  }
}

TEST(Systems, KeysAddTheirTermsBesideEachRate) {
  const Overrides keys{"c0=0.5",
                       "nu=0.1",
                       "mu=0.02",
                       "mu6=0.01",
                       "damping=0.2",
                       "initial.start.u=exp(2*i*x)",
                       "exact=exp(2*i*(x + 0.5*t) - 4*i*t - 1.56*t)"};
  EXPECT_LT(last_error(system_case("i*u_t + u_xx = 0", keys)), 1e-3);
  // Of second order in time, they damp the rate.
  EXPECT_LT(last_error(system_case("u_tt = u_xx",
                                   {"damping=1.2", "initial.start.u=exp(-0.6*t)*cos(x-0.8*t)",
                                    "exact=exp(-0.6*t)*cos(x-0.8*t)"})),
            1e-6);
}

TEST(Systems, ABuiltInEquationTakesSevenPointsAndTheExplicitRule) {
  const Overrides kdv{"l=2", "p=1", "length=80", "dx=0.25", "dt=0.001", "t_end=0.2"};
  const RunResult wide = run_one(overridden(small_case(kdv), {"scheme=866"}));
  const RunResult narrow = run_one(overridden(small_case(kdv), {"rule=rk4"}));
  EXPECT_LT(wide.series.last("error_max"), narrow.series.last("error_max") / 10);
  EXPECT_LT(largest_gap(last_field(narrow),
                        last_field(run_one(overridden(small_case(kdv), {"rule=esdirk4"})))),
            1e-9);
}

TEST(Systems, FlowThroughLayersMatchesThatOfOneField) {
  const Overrides layers{"define.h=x < 2.2 ? 1 : 0.2", "points=400",
                         "measure.m=integral(u*cos(x))"};
  EXPECT_NEAR(run_one(system_case("u_t = (h*u_x)_x; v_t = u", layers)).series.last("m"),
              run_one(system_case("u_t = (h*u_x)_x", layers)).series.last("m"), 2e-4);
}

TEST(Systems, TheExplicitRuleNamesItsLongestStep) {
  // Second differences turn the shortest wave at 2 / dx, and rk4 bears sqrt(8) in a step.
  const Overrides keys{"rule=rk4", "scheme=fd2", "length=6.4", "t_end=20",
                       "initial.start.u=exp(-9*(x-3)^2)"};
  EXPECT_THAT(
      message_of([&] { Sweep(overridden(system_case("u_tt = u_xx", keys), {"dt=0.142"})); }),
      HasSubstr("stable on the initial state is 0.141"));
  EXPECT_LT(
      run_one(overridden(system_case("u_tt = u_xx", keys), {"dt=0.141"})).series.last("u_max"),
      1.1);
}

TEST(Systems, BadInputGetsItsCause) {
  const std::vector<std::tuple<std::string, Overrides, std::string>> mistakes{
      {"u_t + v_t = u_xx", {}, "1 equation, but 2 fields: u, v"},
      {"u_t = v_x; v = u_x", {"fields=u v w"}, "2 equations, but 3 fields"},
      {"u_t = v_x; v = u_x", {}, "fields = \"u v\""},
      {"u_t = v_x; v_t = -u_x", {}, "ill-posed"},
      {"u_tt + u_xx = 0", {}, "ill-posed"},
      {"u_tt = u_x", {}, "ill-posed"},
      {"u_tt = hilbert(u_x)", {}, "ill-posed"},
      {"u_tt = u_xx + u_xxxx", {}, "ill-posed"},
      {"u_t + u_5x + u_xx = 0", {}, "ill-posed"},
      {"u_t = (1 - 2*t)*u_6x", {}, "t = 0.625"},
      {"u_t = v_x; v_xx = u", {"fields=u v"}, "cannot be solved for v"},
      {"u_t = v_x; exp(v) = u", {"fields=u v"}, "cannot be solved at the start"},
      {"u_t = v_x; u = cos(x)", {"fields=u v"}, "cannot be solved"},
      {"u_xt = u", {"initial.start.u=1+cos(x)"}, "mean of zero"},
      {"u_t = v_x; v = u_x",
       {"fields=u v", "rule=midpoint"},
       "cannot keep the constraint that fixes v"},
      {"u_xt = u", {"rule=rk4"}, "cannot serve"},
      {"u_tt = u_xx", {"initial.start.u=abs(x - 3 - t) < 1"}, "a jump that moves"},
      {"u_tt = u_xx", {"initial.start.ut=1"}, "u, u_t"},
      {"u_t = u_xx; v_t = v_xx", {"initial.start.w=sin(x)"}, "The fields are u, v"},
      {"u_tt = u_xx", {"rule=avf"}, "averages powers"},
      {"u_tt = u_xx", {"rule=rk4", "dt_tolerance=1e-6"}, "estimates its error"},
      {"u_t = u_5x", {"scheme=644"}, "866"},
      {"u_t = u_7x", {"scheme=866"}, "seven points allow 6"},
      {"u_ttt = u_xx", {}, "u_t and u_tt"},
      {"i*u_tt = v; i*v_tt = w; w_t = u", {}, "limit is 8"},
      {"i*u_t = max(u, 0)", {}, "max needs real numbers"},
      {"i*u_t = u_xx", {"measure.m=integral(u^2)"}, "is complex"},
      {"u_t = v; v_t = u", {"fields=u"}, "leaves out v"},
      {"u_t = v; v_t = u",
       {"initial.more.shape=noise", "initial.more.amplitude=1", "initial.more.seed=1",
        "initial.more.field=w"},
       "is no field"}};
  for (const auto& mistake : mistakes) {
    EXPECT_THAT(message_of([&] { Sweep(system_case(std::get<0>(mistake), std::get<1>(mistake))); }),
                HasSubstr(std::get<2>(mistake)))
        << std::get<0>(mistake);
  }
}

}  // namespace
}  // namespace compacton::test
