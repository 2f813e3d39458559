// A formula means the same wherever it stands.
#include <fmt/format.h>

#include <numbers>

#include "host/algebra/functions.hpp"
#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

Case flat_case(const Overrides& overrides = {}) {
  return overridden(Case::from_toml(R"(length = 8
points = 8
dt = 1
t_end = 1
initial.flat = { shape = "formula", u = "1" }
output.snapshots = [0])"),
                    overrides);
}

/// The formula, in a, as a number, an initial state, a measurement, and a forcing for the kernels.
std::array<double, 4> in_every_place(const std::string& formula, double a) {
  const auto with = [&](const std::string& of_a) {
    return flat_case().set("define.a", of_a).set("define.f", formula);
  };
  const std::string number = fmt::format("0 + {}", a);
  // No rule knows that this is constant, so the kernels must compute it.
  const std::string varying = fmt::format("x < 99 ? {} : 0.5", a);
  return {
      std::get<double>(*find_value(Sweep(with(number).set("origin", "f")).parameters(0), "origin")),
      run_one(with(varying).set("initial.flat.u", "f")).snapshots[0].u[3],
      run_one(with(fmt::format("{}*u", a)).set("measure.m", "mean(f)")).series.at(0, "m"),
      last_field(run_one(with(varying).set("equation", "u_t = f")))[3] - 1};
}

void expect_everywhere(const std::string& formula, double a, double right) {
  for (const double value : in_every_place(formula, a))
    EXPECT_NEAR(value, right, 1e-13 * (1 + std::abs(right))) << formula << " at " << a;
}

TEST(OneLanguage, EveryFunctionOfTheTableServesEverywhere) {
  for (const algebra::Function& function : algebra::functions()) {
    if (!function.is_listed || function.name == "ellipk") continue;
    for (const double a : {-1.7, -0.4, 0.0, 0.6, 2.5}) {
      const std::array arguments{a, 0.7, 0.2};
      const double right = function.value(arguments.data()) / (function.name == "avg" ? 2 : 1);
      const std::array<std::string, 3> lists{"(a)", "(a, 0.7)", "(a, 0.7, 0.2)"};
      if (std::isfinite(right))
        expect_everywhere(function.name + lists[function.arity - 1], a, right);
    }
  }
}

TEST(OneLanguage, OperatorsHaveOneMeaning) {
  using std::numbers::pi;
  const std::vector<std::tuple<std::string, double, double>> formulas{
      {"sign(a) + sgn(a)^2", 0, 0},
      {"sign(max(a, 0))", -1, 0},
      {"(-1)^floor(a)", 3.5, -1},
      {"(-2)^floor(a)", 2.5, 4},
      {"0^a", 0.001, 0},
      {"2^a^2", 3, 512},
      {"-a^2 + 2^-a^2", 1, -0.5},
      {"a and 3", 2, 1},
      {"a or 3", 2, 1},
      {"(a < 1) | (a > 3) | (a == 2)", 2, 1},
      {"||a| - 3|*|a|", -2, 2},
      {"min(4, a, 3) + max(a, 1, 7) + sum(a, a, a) + avg(a, 1, 6)", 2, 18},
      {"atan2(a, -1) + atan2(-1, a)", 0, pi / 2},
      {"asinh(a)", -1e9, -std::log(2e9)},
      {"a > 0 ? sqrt(a) : 1d-1", -1, 0.1},
      {"sn(a, 0) + cn(a, 1)", 0.5, std::sin(0.5) + 1 / std::cosh(0.5)},
      {"cn(a*ellipk(0.999999), 0.999999)", 2, -1}};
  for (const auto& [formula, a, right] : formulas) expect_everywhere(formula, a, right);
}

TEST(OneLanguage, OnlyAnEquationsFieldMayBeNegativeUnderARoot) {
  for (const std::string undefined :
       {"sqrt(x - 3)", "log(x - 3)", "(x - 3)^1.5", "asin(x)", "sqrt(-1)"}) {
    EXPECT_THAT(message_of([&] { Sweep(flat_case().set("equation", "u_t = " + undefined)); }),
                HasSubstr("not defined"));
    EXPECT_THAT(message_of([&] { Sweep(flat_case().set("initial.flat.u", undefined)); }),
                HasSubstr("not finite"));
    EXPECT_TRUE(std::isnan(
        run_one(flat_case().set("measure.m", "mean(" + undefined + ")")).series.last("m")));
  }
  // u = -(1 + t/2)^2, which the rule gets exactly.
  EXPECT_NEAR(last_field(run_one(flat_case({"initial.flat.u=-1", "equation=u_t = sqrt(u)"})))[0],
              -2.25, 1e-10);
  EXPECT_FALSE(run_one(flat_case({"dt=0.01", "initial.flat.u=0.9", "equation=u_t = asin(u)"}))
                   .verdict.completed());
}

TEST(OneLanguage, AnyFormulaMayHoldADerivative) {
  const Case source = flat_case({"define.f=sin(x)^3", "initial.flat.u=f_xx + (x^2)_x"});
  const double s = std::sin(3);
  EXPECT_NEAR(run_one(source).snapshots[0].u[3], 6 * s - 9 * s * s * s + 6, 1e-14);
  EXPECT_THAT(message_of([] { Sweep(flat_case({"initial.flat.u=(x < 3)_x"})); }),
              HasSubstr("spike"));
  EXPECT_THAT(message_of([] { Sweep(flat_case({"measure.m=integral(u*(x < 3)_x)"})); }),
              HasSubstr("spike"));
}

TEST(OneLanguage, ReadsTheSpellingsOfOtherSystems) {
  const auto field_of = [](const std::string& text) {
    return last_field(run_one(smooth_case().set("equation", text)));
  };
  EXPECT_EQ(field_of("u_t + sgn(u)*u^2 + u_{3x} == (u^2)_{2x}*(t == t)/9"),
            field_of("u_t + sign(u)*u^2 + u_xxx = (u^2)_xx/9"));
}

TEST(OneLanguage, GivesNoHintThatLeadsToAnotherEquation) {
  const std::vector<std::pair<std::string, std::string>> mistakes{
      {"u_t + dx(u) = 0", "write a subscript"},
      {"u_t + d/dx(u) = 0", "with a subscript"},
      {"du/dt = u", "with a subscript"},
      {"u_t + 1e-3u = 0", "Write 1e-3*u"},
      {"u_t + 1 000*u = 0", "without spaces"},
      {"u_t + (u^2)x = 0", "a derivative needs a _"},
      {"u_t = h(x)*u", "Write h alone"},
      {"u_t = u(x + 1)", "takes no argument"},
      {"u_t = u(1 - u)", "write u*(...)"},
      {"u_t = sin u", "as in sin(x)"},
      {"u_t = sec(u)", "the functions are"},
      {"u_t = nu_xx", "write nu*u_xx"},
      {"u_t + u^p_x = 0", "as in (u^p)_x"},
      {"u_t + u^(4/3)_x = 0", "as in (u^p)_x"},
      {"u_t + |u||u_x| + u_xxx = 0", "a product needs a *"},
      {"u_t + 2|u| + 1 = 0", "a product needs a *"},
      {"u_t = max(u)", "two arguments or more"},
      {"u_t = xu", "Write x*u"},
      {"u_t = u_xu_xx", "Write u_x*u_xx"},
      {"u_t = U", "the field is u"},
      {"u_t = u if u > 0 else 0", "CONDITION ? A : B"},
      {"u_t = not u > 0", "no `not`"},
      {"u_t = u_yy", "by x and t alone"},
      {"u_t = v_t", "1 equation, but 2 fields"},
      {"u_t + sign(u_t) = 1", "cannot be solved for its time derivatives"}};
  for (const auto& [text, hint] : mistakes)
    EXPECT_THAT(message_of([&] { Sweep(flat_case({"define.h=1 + x"}).set("equation", text)); }),
                HasSubstr(hint))
        << text;
  EXPECT_THAT(message_of([] {
                Sweep(flat_case({"equation=u_t = u^3 + a", "a=x"}));
              }),
              testing::Not(HasSubstr("(u^p)_xxx")));
}

TEST(OneLanguage, SaysWhichLimitAChainOfDefinitionsPasses) {
  const auto chain_of = [](int length) {
    Case source = flat_case({"equation=u_t = d0"});
    for (int k = 0; k < length; ++k)
      source.set(fmt::format("define.d{}", k),
                 k + 1 < length ? fmt::format("(d{0} + d{0})/2", k + 1) : "x");
    return source;
  };
  EXPECT_NEAR(last_field(run_one(chain_of(30)))[3], 4, 1e-12);
  EXPECT_THAT(message_of([&] { Sweep(chain_of(40)); }), HasSubstr("the limit of 32"));
  EXPECT_THAT(message_of([] { Sweep(flat_case({"define.u_x=1"})); }), HasSubstr("would hide u_x"));
}

TEST(OneLanguage, ACellThatHoldsAJumpTakesEachSidesShare) {
  for (const double edge : {2.0, 2.2, 2.5, 2.93}) {
    const std::string window = fmt::format("(1.1 < x < {})", edge);
    const RunResult result =
        run_one(flat_case({"initial.flat.u=1 + " + window, "equation=u_t = " + window,
                           "measure.m=integral(" + window + "*x)"}));
    EXPECT_NEAR(result.series.at(0, "mass"), 8 + edge - 1.1, 1e-13);
    EXPECT_NEAR(result.series.last("mass"), 8 + 2 * (edge - 1.1), 1e-13);
    EXPECT_NEAR(result.series.last("m"), (edge * edge - 1.21) / 2, 1e-13);
  }
  EXPECT_NEAR(run_one(flat_case({"initial.flat.u=x < 3.3"})).series.at(0, "mass"), 3.3, 1e-13);
}

}  // namespace
}  // namespace compacton::test
