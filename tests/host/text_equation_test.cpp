#include "tests/support/every_kernel.hpp"

namespace compacton::test {
namespace {

Case written(const std::string& equation, const Overrides& overrides = {}) {
  Case source = overridden(
      smooth_case({"initial.wave.u=1+0.5*sin(2*pi*x/length)", "c0=0", "mu=0", "nu=0", "t_end=0.2"}),
      overrides);
  return source.set("equation", equation);
}

std::string objection_to(const std::string& equation, const Overrides& overrides = {}) {
  return message_of([&] { Sweep(written(equation, overrides)); });
}

std::vector<int> orders_of(const std::string& equation) {
  std::vector<int> orders;
  for (const DiscreteTerm& term : Sweep(written(equation)).discretisation(0))
    orders.push_back(term.order);
  return orders;
}

TEST(TextEquation, GivesTheBitsOfTheBuiltInKeys) {
  const std::vector<std::pair<std::string, Overrides>> pairs{
      {"u_t + (u^2)_x + (u^2)_xxx = 0", {}},
      {"u_t = -2*u*u_x - 6*u_x*u_xx - 2*u*u_xxx", {}},
      {"u_t + 6*u*u_x + u_xxx = 0", {"l=2", "p=1", "a=3"}},
      {"u_t + u_x + u*u_x - u_xxt = 0", {"a=0.5", "b=0", "kappa=1", "c0=-1"}},
      {"u_t + u*u_x + u_xx + u_xxxx = 0", {"a=0.5", "b=0", "nu=-1", "mu=1"}},
      {"u_t − (u**2)_x + (abs(u)*u)_x*2 = −(u**2)_xxx", {}}};
  for (const auto& [text, keys] : pairs) {
    const RunResult by_keys = run_one(written("k", keys));
    const RunResult by_text = run_one(written(text));
    EXPECT_LT(largest_gap(last_field(by_text), last_field(by_keys)),
              text.find("abs") == std::string::npos ? 1e-300 : 1e-11)
        << text;
  }
}

TEST(TextEquation, KeepsTheWavesAndInvariantsOfABuiltInOne) {
  const RunResult result = run_one(small_case().set("equation", "u_t + (u^2)_x + (u^2)_xxx = 0"));
  EXPECT_EQ(result.series.last("error_max"), run_one(small_case()).series.last("error_max"));
  EXPECT_LT(std::abs(result.series.last("energy_drift")), 1e-6);
}

TEST(TextEquation, FormsThatAreEqualOnPaperGiveOneAnswer) {
  const std::vector<std::pair<std::string, std::string>> pairs{
      {"u_t + (u*log(u))_x + u_xxx = 0", "u_t + (1 + ln(u))*u_x = -u_xxx"},
      {"u_t + (u^3*u_xxx)_x = 0", "u_t + 3*u^2*u_x*u_xxx + u^3*u_xxxx = 0"},
      {"u_t + (h*u^2)_x = u_xx", "2*u_t + 2*h_x*u^2 + 4*h*u*u_x - 2*u_xx"},
      {"u_t + h*u_xxx = 0", "u_t/h + u_xxx = 0"}};
  for (const auto& [one, other] : pairs) {
    const Overrides medium{"define.h=2+cos(2*pi*x/length)", "points=200"};
    EXPECT_LT(largest_gap(last_field(run_one(written(one, medium))),
                          last_field(run_one(written(other, medium)))),
              1e-8)
        << one;
  }
}

TEST(TextEquation, GivesEachTermTheHighestOrderThatAlgebraAllows) {
  using testing::ElementsAre;
  EXPECT_THAT(orders_of("u_t + u^2*u_x + cos(u)*u_x = 0"), ElementsAre(6));
  EXPECT_THAT(orders_of("u_t + (2 + sin(2*pi*x/length))*u_xxx = 0"), ElementsAre(0, 6, 4, 4));
  EXPECT_THAT(orders_of("u_t = u*u_xx + u_x^2"), ElementsAre(4));
  EXPECT_THAT(orders_of("u_t + u_xxx + u_x*u_xx/u = 0"), ElementsAre(4, 2));
}

TEST(TextEquation, AddsTheUsualTermsUnlessItNamesThem) {
  const std::vector<double> added =
      last_field(run_one(written("u_t + sin(u)*u_x = 0", {"mu=0.1", "c0=2"})));
  EXPECT_EQ(
      last_field(run_one(written("u_t + sin(u)*u_x + mu*u_xxxx = c0*u_x", {"mu=0.1", "c0=2"}))),
      added);
  EXPECT_EQ(last_field(run_one(written("u_t + sin(u)*u_x + 0.1*u_xxxx = 2*u_x"))), added);
}

TEST(TextEquation, HasAnIdThatIgnoresSpacing) {
  const auto id = [](const std::string& text, const std::string& h) {
    return run_one(written(text, {"define.h=" + h})).id;
  };
  EXPECT_EQ(id("u_t + h*u^2 = 0", "1 + t"), id("u_t+h * u**2=0", "1+t"));
  EXPECT_NE(id("u_t + h*u^2 = 0", "1 + t"), id("u_t + h*u^2 = 0", "2 + t"));
}

TEST(TextEquation, LeavesColumnsEmptyThatDoNotApply) {
  const RunResult reacting = run_one(written("u_t = u_xx + u*(1 - u)"));
  for (const std::string column :
       {"mass_drift", "energy", "cos_moment", "error_max", "radiation_rms"})
    EXPECT_TRUE(std::isnan(reacting.series.last(column))) << column;
  EXPECT_EQ(reacting.grade.quality, Quality::good);
  EXPECT_LT(std::abs(run_one(written("u_t + (u^3*u_xxx)_x = 0")).series.last("mass_drift")), 1e-14);
}

TEST(TextEquation, PointsAtAMistake) {
  const std::vector<std::array<std::string, 3>> mistakes{
      {"u_t + (u*u_9x)_9x = 0", "      ^", "above the limit"},
      {"u_t = u_tttt", "      ^", "first and second order"},
      {"u_t + gamma*u_x = 0", "      ^", "write define.gamma"},
      {"u_t + 2u = 0", "       ^", "Write 2*u"},
      {"u_t + u^2 u_x = 0", "          ^", "Write u^2*u_x"},
      {"u_t + uu_x = 0", "      ^", "Write u*u_x"},
      {"u_t + (u^2 = 0", "           ^", "closing bracket is missing"},
      {"u_t + u^2)_x = 0", "         ^", "never opened"},
      {"u_t + sinn(u) = 0", "      ^", "sin"},
      {"u_t + = 0", "      ^", "is missing here"}};
  for (const auto& [text, mark, advice] : mistakes) {
    EXPECT_THAT(objection_to(text), testing::EndsWith("\n    " + text + "\n    " + mark));
    EXPECT_THAT(objection_to(text), HasSubstr(advice));
  }
}

TEST(TextEquation, RefusesWhatCannotRun) {
  for (const std::string text :
       {"u_t + u_xx = 0", "u_t = u_xxxx", "u_t = (u*u_xxx)_x", "u_t + u_xxt = u_x"})
    EXPECT_THAT(objection_to(text), HasSubstr("ill-posed")) << text;
  EXPECT_THAT(objection_to("u_x = 1"), HasSubstr("has no u_t"));
  EXPECT_THAT(objection_to("u_t^2 = u"), HasSubstr("cannot be solved for u_t"));
  EXPECT_THAT(objection_to("u_t = sin(u)", {"rule=avf"}), HasSubstr("Use midpoint"));
  EXPECT_THAT(objection_to("u_t = f", {"define.f=g*x", "define.g=f+t"}), HasSubstr("without end"));
  EXPECT_THAT(objection_to("u_t = " + std::string(33, '(') + "u" + std::string(33, ')')),
              HasSubstr("deeper than 32"));
  EXPECT_THAT(objection_to("u_t = u" + std::string(4000, ' ') + "+ 1"),
              HasSubstr("4000 characters"));
}

TEST(TextEquation, WarnsOfARuleThatStepsBackwardsThroughItsViscosity) {
  EXPECT_THAT(Sweep(written("u_t + (u^3*u_xxx)_x = 0",
                            {"rule=midpoint4", "t_end=50", "dt=0.1", "length=200", "points=512"}))
                  .warnings(),
              testing::Contains(HasSubstr("steps backwards")));
}

TEST(TextEquation, IsShownWhereACoefficientWasMeantToVary) {
  EXPECT_THAT(message_of([] { Sweep(small_case({"a=1+0.1*x"})); }),
              HasSubstr(R"(equation = "u_t + (1+0.1*x)*(u^l)_x + b*(u^p)_xxx = 0")"));
}

TEST(TextEquation, StartsFromTheWaveOfTheMediumAtItsPlace) {
  const auto start = [](const std::string& text, const Overrides& keys) {
    return run_one(
        overridden(small_case({"output.snapshots=0", "t_end=0.02"}), keys).set("equation", text));
  };
  const RunResult varying =
      start("u_t + (h*u^2)_x + (u^2)_xxx + u^3/10 = 0", {"define.h=3 + cos(2*pi*x/length)"});
  EXPECT_LT(largest_gap(varying.snapshots[0].u, start("k", {"a=2"}).snapshots[0].u), 1e-14);
  EXPECT_TRUE(std::isnan(varying.series.last("radiation_rms")));
  EXPECT_THAT(message_of([&] { start("u_t + sin(u)*u_x + u_xxx = 0", {}); }),
              HasSubstr("Use a formula"));
}

}  // namespace
}  // namespace compacton::test
