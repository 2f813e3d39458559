#include <numbers>
#include "host/discretisation/blocks/wide_scheme.hpp"
#include "host/discretisation/stencils.hpp"
#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

std::vector<std::string> errors_of(const std::string& name) {
  std::vector<std::string> errors;
  for (const DerivedOperator& derived : derive_scheme(name).derivatives) {
    errors.push_back(derived.error + " dx^" + std::to_string(derived.order));
  }
  return errors;
}

TEST(SchemeDerivation, GivesTheErrorTermsThatWereCheckedSymbolically) {
  using testing::_;
  using testing::ElementsAre;
  EXPECT_THAT(errors_of("644"),
              ElementsAre("-1/5040 dx^6", "-1/720 dx^4", "1/240 dx^4", "1/12 dx^2"));
  EXPECT_THAT(errors_of("464"),
              ElementsAre("1/720 dx^4", "11/60480 dx^6", "1/180 dx^4", "1/12 dx^2"));
  EXPECT_THAT(errors_of("446"),
              ElementsAre("-1/240 dx^4", "-1/180 dx^4", "-1/60480 dx^6", "1/12 dx^2"));
  EXPECT_THAT(errors_of("(4,4,4)"),
              ElementsAre("1/24 dx^4", "29/720 dx^4", "11/240 dx^4", "1/12 dx^2"));
  using testing::EndsWith;
  EXPECT_THAT(errors_of("442"),
              ElementsAre(EndsWith("^4"), EndsWith("^4"), EndsWith("^2"), EndsWith("^6")));
  EXPECT_THAT(errors_of("fd4"), ElementsAre("1/30 dx^4", "1/90 dx^4", _, _));
  EXPECT_THAT(errors_of("12.5"),
              ElementsAre("7/600 dx^4", "37/3600 dx^4", "19/1200 dx^4", "1/12 dx^2"));
  EXPECT_EQ(errors_of("180/7"), errors_of("464"));

  const DerivedScheme scheme = derive_scheme("644");
  EXPECT_EQ(scheme.derivatives[0].error_for_any_tau, "1/(4 tau) - 1/120");
  EXPECT_EQ(scheme.derivatives[1].error_for_any_tau, "1/(4 tau) - 7/720");
  EXPECT_EQ(scheme.derivatives[2].error_for_any_tau, "1/(4 tau) - 1/240");
}

void expect_same_weights(const std::string& name, const Stencils& used) {
  const DerivedScheme derived = derive_scheme(name);
  const auto expect_equal = [&](const ExactStencil& exact, const Stencil& stencil) {
    for (int j = 0; j < 5; ++j)
      EXPECT_DOUBLE_EQ(std::stod(exact.numerators[j]) / std::stod(exact.denominator), stencil[j])
          << name;
  };
  expect_equal(derived.mass, used.mass);
  for (int k = 0; k < 4; ++k) expect_equal(derived.derivatives[k].stencil, used.derivative[k]);
}

TEST(SchemeDerivation, AgreesWithTheStencilsThatTheEngineUses) {
  for (const NamedScheme& scheme : named_schemes()) {
    if (scheme.name != "866" && scheme.name != "fourier")
      expect_same_weights(std::string(scheme.name), scheme.stencils);
  }
  EXPECT_THROW(derive_scheme("fourier"), InputError);
}

TEST(SchemeDerivation, AgreesWithTheSplineOnSevenPoints) {
  const DerivedScheme scheme = derive_scheme("866");
  std::vector<DerivedOperator> all{{scheme.mass, 0, "", ""}};
  all.insert(all.end(), scheme.derivatives.begin(), scheme.derivatives.end());
  all.insert(all.end(), scheme.higher_derivatives.begin(), scheme.higher_derivatives.end());
  ASSERT_EQ(all.size(), 7);
  for (int k = 0; k <= 6; ++k) {
    const ExactStencil& exact = all[k].stencil;
    for (int j = 0; j < 7; ++j) {
      const std::string& numerator =
          j % 6 == 0 ? exact.outer_numerators[j / 6] : exact.numerators[j - 1];
      EXPECT_NEAR(std::stod(numerator) / std::stod(exact.denominator),
                  seven_point_scheme().stencil[k][j], 1e-14);
    }
    EXPECT_EQ(all[k].order, (std::array{0, 8, 6, 6, 4, 4, 2})[k]);
  }
  const double near_pi = std::numbers::pi - 1e-5;
  EXPECT_NEAR(scheme.forward_speed, seven_point_scheme().symbol(1, near_pi) / 1e-5, 1e-6);
}

TEST(SchemeDerivation, GivesTheFrontSpeeds) {
  for (const auto& [name, forward, backward] :
       {std::tuple("444", 0.933, 1.0), std::tuple("464", 30.0 / 7, 1.0),
        std::tuple("644", 5.0, 1.0), std::tuple("446", 10.0, 1.325)}) {
    EXPECT_NEAR(derive_scheme(name).forward_speed, forward, 1e-3);
    EXPECT_NEAR(derive_scheme(name).backward_speed, backward, 1e-3);
  }
}

TEST(SchemeDerivation, TakesAMistypedNameForNoTau) {
  EXPECT_THAT(message_of([] { derive_scheme("664"); }), HasSubstr("is not a choice"));
  EXPECT_THAT(message_of([] { derive_scheme("tau=0"); }), HasSubstr("positive"));
  EXPECT_EQ(derive_scheme("tau=664").tau, "664");
}

}  // namespace
}  // namespace compacton::test
