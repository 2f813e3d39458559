#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

double value_of(const std::string& u) {
  return run_one(smooth_case({"t_end=1e-30"}).set("initial.wave.u", u)).snapshots[0].u[0];
}

TEST(Formulas, ReadChainsAndLogicAsMeant) {
  for (const char* bump :
       {"25 < x < 35", "35 > x >= 25", "x > 25 and x < 35", "(x > 25) & (x < 35)", "x>25&x<35",
        "x > 25 && x < 35", "(x <= 25 or x >= 35) == 0", "1 - (x <= 25 | x >= 35)",
        "0 < 25 < x < 35 < 99", "x < 0 or 25 < x < 35", "min(1, 5 < (x - 20) < 15)",
        "x ~= 99 and 25<x<35"}) {
    const Case source = smooth_case({"length=60", "points=600", "t_end=0.01"});
    const std::string u = "(" + std::string(bump) + ") ? cos(pi*(x - 30)/10)^2 : 0";
    EXPECT_NEAR(run_one(Case(source).set("initial.wave.u", u)).series.at(0, "mass"), 5, 1e-12)
        << bump;
  }
  EXPECT_EQ(value_of("1 < 3 < 2 ? 7 : 3 > 2 > 1 ? 8 : 9"), 8);
  EXPECT_EQ(value_of("origin + 2"), 2);
}

TEST(Formulas, InverseHyperbolicFunctionsHoldTheirDigits) {
  EXPECT_DOUBLE_EQ(value_of("asinh(-1e9)"), -std::log(2e9));
  EXPECT_DOUBLE_EQ(value_of("asinh(1e-20)"), 1e-20);
  EXPECT_DOUBLE_EQ(value_of("atanh(1e-20)"), 1e-20);
  EXPECT_DOUBLE_EQ(value_of("acosh(1e200)"), std::log(2e200));
}

// Abramowitz and Stegun, table 17.1 and section 16.5.
TEST(Formulas, TheJacobiFunctionsTakeTheParameter) {
  EXPECT_NEAR(value_of("ellipk(0.5)"), 1.854074677301372, 1e-14);
  EXPECT_NEAR(value_of("sn(ellipk(0.75)/2, 0.75)"), std::sqrt(2.0 / 3), 1e-14);
  EXPECT_NEAR(value_of("cn(ellipk(0.75)/2, 0.75)"), std::sqrt(1.0 / 3), 1e-14);
  EXPECT_NEAR(value_of("dn(ellipk(0.75)/2, 0.75)"), std::sqrt(0.5), 1e-14);
  EXPECT_NEAR(value_of("dn(ellipk(0.75), 0.75)"), 0.5, 1e-14);
  EXPECT_NEAR(value_of("cn(2, 1)"), 1 / std::cosh(2), 1e-14);
  EXPECT_THAT(message_of([] { value_of("cn(x, -1)"); }), HasSubstr("not finite"));
}

}  // namespace
}  // namespace compacton::test
