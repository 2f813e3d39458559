#include <numbers>

#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

using std::numbers::pi;

/// On u = sin(x + 0.3), at t = 2.
Case measuring(const std::string& formula, int points = 64) {
  return Case::from_toml(R"toml(length = "2*pi"
dt = 1e-3
t_start = 2
t_end = 2.001
define.k = 3
define.g = "k*cos(x + 0.3)"
measure.area = "integral(u^2)"
initial.w = { shape = "formula", u = "sin(x + 0.3)" })toml")
      .set("points", static_cast<double>(points))
      .set("measure.Mine", formula);
}

double measured(const std::string& formula, int points = 64) {
  return run_one(measuring(formula, points)).series.at(0, "Mine");
}

TEST(Measures, ConvergeAtEighthOrder) {
  const std::vector<std::pair<std::string, double>> exact{
      {"integral(u_x^2)", pi},
      {"integral(u*u_xx)", -pi},
      {"integral(u_x*u_xxx)", -pi},
      {"mean(u*u_xxxx)", 0.5},
      {"integral(x*u)", -2 * pi * std::cos(0.3)},
      {"integral(exp(x))", std::exp(2 * pi) - 1},
      {"max(abs(u))", 1},
      {"min(u_x)", -1},
      {"at(1.234)", std::sin(1.534)},
      {"at(-0.1, (u^2)_xx)", 2 * std::cos(0.4)}};
  for (const auto& [formula, value] : exact) {
    // Between points the error also depends on where they fall, so the bound is what converges.
    for (const int points : {16, 32, 64}) {
      EXPECT_NEAR(measured(formula, points), value,
                  0.02 * std::pow(2 * pi / points, 8) * std::max(1.0, std::abs(value)))
          << formula << " " << points;
    }
  }
}

TEST(Measures, CombineWithKeysDefinitionsAndEachOther) {
  EXPECT_NEAR(measured("integral(g*u_x)/area + t*length"), 3 + 4 * pi, 1e-9);
  EXPECT_NEAR(measured("mean((u + k - mean(u + k))^2)"), 0.5, 1e-14);
  EXPECT_NEAR(measured("at(t - 1)"), std::sin(1.3), 1e-10);
  EXPECT_EQ(measured("at(u_x, 1)"), measured("at(1, u_x)"));
  EXPECT_NEAR(measured("min(max(u, 0.25))"), 0.25, 1e-15);
  EXPECT_THAT(Sweep(measuring("at(1, g)")).warnings(), testing::IsEmpty());
}

TEST(Measures, DoNotOvershootAJumpOrAKink) {
  EXPECT_EQ(measured("max(u > 0)"), 1);
  EXPECT_GE(measured("min(abs(u))"), 0);
  EXPECT_LE(measured("max(x)"), 2 * pi);
}

TEST(Measures, AreEmptyWhereTheyAreNotFinite) {
  for (const char* formula :
       {"integral(exp(999*u))", "max(exp(999*u))", "1/max(u > 2)", "at(1e300)"})
    EXPECT_TRUE(std::isnan(measured(formula))) << formula;
}

TEST(Measures, SayWhatToWrite) {
  for (const auto& [formula, cause] : std::vector<std::pair<std::string, std::string>>{
           {"u_x^2", "Put it inside integral"},
           {"integral(u, 0, 1)", "(10 < x < 20)*u"},
           {"at(u)", "at(12.5)"},
           {"max(u_t)", "cannot use u_t"},
           {"max(u) = 1", "has no ="},
           {"max(2u)", "Write 2*u"},
           {"Mine + 1", "without end"},
           {"aera", "Did you mean"},
           {"max(u_9x)", "eight derivatives at most"}}) {
    const std::string message = message_of([&] { Sweep{measuring(formula)}; });
    EXPECT_THAT(message, HasSubstr(cause));
    EXPECT_THAT(message, HasSubstr("measure.Mine"));
  }
  for (const std::string taken : {"mass", "mu", "status", "t"}) {
    EXPECT_THAT(message_of([&] { Sweep{measuring("1").set("measure." + taken, "1")}; }),
                HasSubstr("already have a column"));
  }
}

}  // namespace
}  // namespace compacton::test
