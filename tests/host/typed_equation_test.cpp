// Equations with corners and jumps, which the algebra's rules alone would turn into others.
#include <fmt/format.h>

#include <numbers>

#include "host/cases/run_space.hpp"
#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

using testing::Contains;
using testing::IsEmpty;

Case typed(const std::string& equation, const Overrides& overrides = {}) {
  return overridden(Case::from_toml(R"toml(rule = "esdirk4"
length = "2*pi"
points = 128
dt = 0.01
t_end = 1
initial.start = { shape = "formula", u = "2 + sin(x)" })toml")
                        .set("equation", equation),
                    overrides);
}

std::string refusal_of(const std::string& equation, const Overrides& overrides = {}) {
  return message_of([&] { Sweep(typed(equation, overrides)); });
}

// The value is from finite volumes.
TEST(TypedEquation, HeatFlowsThroughTwoLayers) {
  for (const std::string points : {"points=512", "points=501", "points=487"}) {
    const Case layers =
        typed("h*u_t = (h*u_x)_x", {"define.h=pi/2 < x < pi ? 10 : 1", points,
                                    "initial.start.u=sin(x)", "measure.gauge=at(4)"});
    EXPECT_NEAR(run_one(layers).series.last("gauge"), -0.024397, 3e-5) << points;
  }
}

// With a spike of weight 2 at pi, cosh(k (x - pi) -+ k pi) grows at k^2, where k tanh(k pi) = 1.
TEST(TypedEquation, TheDerivativeOfAJumpIsASpike) {
  const double k = 1.0036567251;
  ASSERT_NEAR(k * std::tanh(k * std::numbers::pi), 1, 1e-8);
  const RunResult result =
      run_one(typed("u_t = u_xx + (x > 1 and x < 5)*h_x*u",
                    {"define.h=2*(x > pi)", "points=401",
                     fmt::format("initial.start.u=cosh({}*(pi - |x - pi|))", k)}));
  EXPECT_NEAR(last_field(result)[0], std::exp(k * k), 1e-2);
}

TEST(TypedEquation, RefusesByNameWhatHasNoMeaning) {
  const Overrides layers{"define.h=1 + (1 < x < 3)"};
  EXPECT_THAT(refusal_of("u_t = h*u_xx + h_x*u_x", layers), HasSubstr("as in (h*u_x)_x"));
  EXPECT_THAT(refusal_of("u_t = u_xx + h_x^2", layers), HasSubstr("_x^2 has no meaning at x = 1"));
}

TEST(TypedEquation, ASpeedWithACornerIsItsFlux) {
  const Overrides start{"initial.start.u=0.2 + 0.3*sin(x)", "t_end=2"};
  const auto field_of = [&](const std::string& text) {
    return last_field(run_one(typed(text, start)));
  };
  EXPECT_LT(largest_gap(field_of("u_t + abs(u - 0.2)*u_x = 0.1*u_xx"),
                        field_of("u_t + (abs(u - 0.2)*(u - 0.2)/2)_x = 0.1*u_xx")),
            1e-12);
}

TEST(TypedEquation, AJumpInTheSlopeNeedsSmoothingAndThenFlattensTheCrests) {
  const std::string text = "u_t = (0.1*u_x + 0.2*sign(u_x))_x";
  Overrides keys{"initial.start.u=0.2 + 0.3*sin(x)", "t_end=0.5",
                 "measure.slope=at(pi/2 + 0.5, u_x)"};
  EXPECT_THAT(refusal_of(text, keys), HasSubstr("smoothing = 1e-3"));
  keys.insert(keys.end(), {"smoothing=1e-3", "dt_tolerance=1e-6"});
  const RunResult result = run_one(typed(text, keys));
  ASSERT_TRUE(result.verdict.completed());
  EXPECT_LT(std::abs(result.series.last("slope")), 2e-3);  // It starts at -0.14.
}

TEST(TypedEquation, SmoothingRoundsEveryKindOfSwitch) {
  for (const std::string term : {"abs(u)", "sign(u)", "u > 0.3", "max(u, 0.2)", "floor(2*u)",
                                 "u < 0 ? cos(u) : u", "u^0.5", "min(u_x, u)"}) {
    const auto field_with = [&](const std::string& width) {
      return last_field(run_one(
          typed("u_t + 3*u_x = 0.1*(" + term + ")", {"initial.start.u=sin(x + 0.1)", "t_end=0.2",
                                                     "dt_tolerance=1e-6", "smoothing=" + width})));
    };
    const std::vector<double> sharp = field_with("1e-5");
    const double wide = largest_gap(field_with("0.04"), sharp);
    EXPECT_GT(wide, 1e-6) << term;
    EXPECT_LT(largest_gap(field_with("0.005"), sharp), wide / 2) << term;
    EXPECT_LT(largest_gap(field_with("0"), sharp), 2e-4) << term;
  }
  EXPECT_THAT(Sweep(typed("u_t = u_xx", {"smoothing=0.1"})).warnings(),
              Contains(HasSubstr("no effect")));
}

TEST(TypedEquation, ANegativeBaseKeepsItsParity) {
  const RunResult result = run_one(typed("u_t = (-1)^floor(2*t)"));
  EXPECT_NEAR(result.series.last("u_max"), 3, 0.01);
}

TEST(TypedEquation, KnowsWhenItSwitches) {
  const auto times_of = [](const std::string& text, const Overrides& keys = {}) {
    return RunSpace(typed(text, keys)).run(0).model.switch_times();
  };
  const auto near = [](const std::vector<double>& times) {
    return testing::Pointwise(testing::DoubleNear(1e-12), times);
  };
  EXPECT_THAT(times_of("u_t = (0.503 < t < 0.508)*sin(x)"), near({0.503, 0.508}));
  EXPECT_THAT(times_of("u_t = (mod(t, 0.4) < 1e-7)*u", {"t_start=0.1"}),
              near({0.3, 0.3000001, 0.7, 0.7000001}));
  EXPECT_THAT(times_of("u_t = (t - 0.3)^2 < 1e-12"), near({0.299999, 0.300001}));
  EXPECT_THAT(times_of("u_t = sin(t) + abs(u) + (x < t)"), IsEmpty());
}

TEST(TypedEquation, TheFieldMayHaveAnyName) {
  for (const std::string name : {"h", "c", "p", "Phi", "U"}) {
    Case film = Case::from_toml(R"(rule = "esdirk4"
length = "2*pi"
points = 128
dt = 0.01
t_end = 1
initial.film.shape = "formula")");
    film.set("equation", fmt::format("{0}_t + (m3*{0}_xxx)_x = 0", name))
        .set("define.m3", name + "^3")
        .set("initial.film." + name, "1 + 1e-6*cos(x)")
        .set("measure.ripple", fmt::format("at(0, {} - 1)", name));
    EXPECT_NEAR(run_one(film).series.last("ripple"), 1e-6 * std::exp(-1), 1e-9) << name;
    EXPECT_THAT(Sweep(film).warnings(), IsEmpty());
  }
  EXPECT_THAT(refusal_of("h_t = h_xx", {"define.h=1"}), HasSubstr("would hide h"));
}

TEST(TypedEquation, IsRecognisedAsLagrangianHoweverItIsMultipliedOut) {
  const Overrides grid{"rule=trapezoidal", "length=40", "dx=0.1", "dt=0.02", "t_end=5"};
  const auto run_of = [&](const std::string& text, Overrides keys = {}) {
    keys.insert(keys.end(), grid.begin(), grid.end());
    return run_one(
        typed(text, keys)
            .set("exact", "abs(x - 15 - t) < pi*sqrt(3) ? 3*cos((x - 15 - t)/sqrt(12))^2 : 0")
            .set("initial.start.u", "abs(x - 15) < pi*sqrt(3) ? 3*cos((x - 15)/sqrt(12))^2 : 0"));
  };
  const RunResult built_in = run_of("lagrangian", {"r=3", "s=1"});
  EXPECT_NEAR(built_in.series.last("error_max"), 0.0025, 1e-4);
  for (const std::string text :
       {"u_t + u*u_x + u*u_xxx + 2*u_x*u_xx = 0", "u_t + (u^2/2 + u*u_xx + u_x^2/2)_x = 0",
        "3*u_t + 3*u*u_x + (u^2)_xxx + u*u_xxx = 0"}) {
    const RunResult result = run_of(text);
    EXPECT_LT(largest_gap(last_field(result), last_field(built_in)), 1e-9) << text;
    EXPECT_EQ(result.grade.quality, Quality::good);
    EXPECT_EQ(text_of(result, "flux"), "odd");
  }
}

TEST(TypedEquation, ALagrangianOneKeepsItsSignsAndCoefficients) {
  // A tiny further term keeps it from being recognised.
  for (const std::string text : {"u_t - 3*u*u_x + 0.1*(u*u_xxx + 2*u_x*u_xx)",
                                 "u_t + u^2*u_x + 0.1*(u^2*u_xxx + 4*u*u_x*u_xx + u_x^3)"}) {
    const Overrides keys{"initial.start.u=-2 + 0.3*sin(x)", "points=400", "t_end=0.3"};
    const RunResult known = run_one(typed(text + " = 0", keys));
    EXPECT_LT(std::abs(known.series.last("energy_drift")), 1e-5) << text;
    EXPECT_LT(
        largest_gap(last_field(known), last_field(run_one(typed(text + " = 1e-12*sin(u)", keys)))),
        1e-4);
  }
  const Case wave = small_case({"initial.wave.c=1", "c0=0", "t_end=1"})
                        .set("equation", "u_t - 3*u*u_x - u*u_xxx - 2*u_x*u_xx = 0");
  EXPECT_LT(run_one(wave).series.last("error_max"), 5e-3);
}

TEST(TypedEquation, IsCheckedForIllPosednessOverTheWholeRun) {
  EXPECT_THAT(refusal_of("u_t = -0.01*t*u_xx"), HasSubstr("ill-posed"));
  EXPECT_THAT(refusal_of("u_t = (0.501 < t < 0.502 ? 1 : -1)*u_xxxx"), HasSubstr("t = 0.5015"));
  EXPECT_THAT(Sweep(typed("u_t = (u - 2*t)*u_xx + 3")).warnings(),
              Contains(HasSubstr("unless u has changed")));
  EXPECT_THAT(Sweep(typed("u_t = t*u_xx")).warnings(), IsEmpty());
}

TEST(TypedEquation, WarnsOfASeamAndOfAKeyThatWasNeverGiven) {
  for (const std::string text : {"u_t + u_xxx = sin(1.5*x - t)", "u_t = x*u", "u_t = x*u_x^2"})
    EXPECT_THAT(Sweep(typed(text)).warnings(), Contains(HasSubstr("jumps at the seam"))) << text;
  EXPECT_THAT(Sweep(typed("u_t + u_xxx = sin(2*x - t)")).warnings(), IsEmpty());
  for (const std::string key : {"nu", "a", "b", "p"}) {
    const std::string text = "u_t + u*u_x = " + key + "*u_xx";
    EXPECT_THAT(Sweep(typed(text)).warnings(),
                Contains(HasSubstr(key + ", which was never given")));
    EXPECT_THAT(Sweep(typed(text, {key + "=1"})).warnings(), IsEmpty());
  }
}

TEST(TypedEquation, ADiffusivityMayBeADifference) {
  for (const std::string text : {"u_t = (1 - u/4)*u_xx", "u_t = (u_x - u_x^3/4)_x",
                                 "u_t = u_xx - 0.8*((2 < x < 4)*u_x)_x"}) {
    const RunResult result = run_one(typed(text));
    ASSERT_TRUE(result.verdict.completed()) << text;
    // With fd2 the two kinds of difference are the same.
    EXPECT_LT(largest_gap(last_field(result), last_field(run_one(typed(text, {"scheme=fd2"})))),
              1e-3)
        << text;
  }
}

TEST(TypedEquation, LayersAreTheSameHoweverTheyAreSpelled) {
  for (const std::string text :
       {"u_t = (h*u_x)_x", "u_t = -(h*u_xxx)_x", "u_t = h*u_xx", "u_t = (h*u)_xx"}) {
    const auto field_with = [&](const std::string& h) {
      return last_field(run_one(typed(text, {"define.h=" + h, "t_end=0.2"})));
    };
    for (const std::string h : {"1 + 4*(2 < x < 4)", "3 + 2*sign(1 - abs(x - 3))"})
      EXPECT_LT(largest_gap(field_with(h), field_with("2 < x < 4 ? 5 : 1")), 1e-9)
          << text << " with " << h;
  }
}

TEST(TypedEquation, IsNotRefusedForRoundingAtASwitchOrForARootsCorner) {
  for (const std::string text :
       {"u_t = u_xx + (mod(t, 0.2) < 0.1)", "u_t = floor(15*t)*u/9 + (3*x/pi > 3)",
        "u_t + (sqrt(u)*(sqrt(u)*u_x)_x)_x = 0", "u_t + (u^0.5*(u^0.5*u_x)_x)_x = 0"})
    EXPECT_THAT(refusal_of(text), HasSubstr("nothing was thrown")) << text;
}

TEST(TypedEquation, WarnsOfWhatTheGridWouldMissOrTheRulesWouldHide) {
  const std::vector<std::pair<std::string, std::string>> doubts{
      {"u_t = exp(-((x - 3)/0.002)^2)", "falls between"},
      {"u_t = 3 < x < 3.01", "switches twice"},
      {"u_t = sqrt(u - 4)", "root or a logarithm of -3"},
      {"u_t = log(u - 4)", "root or a logarithm"},
      {"u_t = u_xx - (x > 3)_x*u", "jumps at the seam"}};
  for (const auto& [text, doubt] : doubts)
    EXPECT_THAT(Sweep(typed(text)).warnings(), Contains(HasSubstr(doubt))) << text;
  for (const std::string text : {"u_t = exp(-9*(x - 3)^2)", "u_t = (u - 4)^2 + log(abs(u - 4))"})
    EXPECT_THAT(Sweep(typed(text)).warnings(), IsEmpty()) << text;
}

TEST(TypedEquation, WarnsOfAnInitialStateThatFallsBetweenThePoints) {
  const auto warnings_for = [](const std::string& u) {
    return Sweep(typed("u_t = u_xx", {"points=64", "initial.start.u=" + u})).warnings();
  };
  for (const std::string u :
       {"sin(x) + 1000*exp(-((x - 2.137)/0.001)^2)", "exp(-4*(x - 3)^2)*cos(64*x)"})
    EXPECT_THAT(warnings_for(u), Contains(HasSubstr("a few points wide, or less"))) << u;
  for (const std::string u : {"exp(-4*(x - 3)^2)*cos(2*x)", "sin(x)^2 + cos(x)^2"})
    EXPECT_THAT(warnings_for(u), IsEmpty()) << u;
}

TEST(TypedEquation, RefusesTheNameOfATable) {
  for (const std::string name :
       {"initial.start", "initial.start.u.v", "initial.other.c", "define.h"})
    EXPECT_THAT(refusal_of("u_t = u_xx + " + name), HasSubstr(name)) << name;
}

}  // namespace
}  // namespace compacton::test
