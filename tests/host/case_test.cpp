#include <set>

#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

std::vector<std::string> column_of(const Sweep& sweep, const std::string& key) {
  std::vector<std::string> values;
  for (std::size_t i = 0; i < sweep.size(); ++i) {
    const Parameters parameters = sweep.parameters(i);
    values.push_back(to_text(*find_value(parameters, key)));
  }
  return values;
}

std::string id_with(const Overrides& overrides) {
  return Sweep(small_case(overrides)).id(0);
}

using testing::ElementsAre;

TEST(Sweeps, FollowTheFileWithTheLastKeyFastest) {
  const Sweep sweep(small_case({"mu=0,1e-3", "dx=0.2,0.1"}));
  EXPECT_THAT(sweep.swept_keys(), ElementsAre("dx", "mu"));
  EXPECT_THAT(column_of(sweep, "points"), ElementsAre("200", "200", "400", "400"));
  EXPECT_THAT(column_of(sweep, "mu"), ElementsAre("0", "0.001", "0", "0.001"));
}

TEST(Sweeps, RangesGiveTheValuesThatOneWouldType) {
  EXPECT_THAT(
      column_of(Sweep(small_case({"mu={from=2.5e-5,to=2e-4,count=4,spacing='log'}"})), "mu"),
      ElementsAre("2.5e-05", "5e-05", "0.0001", "0.0002"));
  EXPECT_THAT(column_of(Sweep(small_case({"c0={from=-0.1,to=0.2,step=0.1}"})), "c0"),
              ElementsAre("-0.1", "0", "0.1", "0.2"));
}

TEST(Sweeps, AFormulaTakesConstantsThatSweep) {
  const std::vector<RunResult> runs =
      run_all(smooth_case({"initial.wave.u=H+c0", "initial.wave.H=1,2"}));
  EXPECT_EQ(runs.at(0).snapshots[0].u[0], 1.5);
  EXPECT_EQ(runs.at(1).snapshots[0].u[0], 2.5);
}

TEST(Sweeps, FormulasFollowMathematics) {
  const auto value = [](const std::string& u) {
    return run_one(smooth_case().set("initial.wave.u", u)).snapshots[0].u[0];
  };
  EXPECT_EQ(value("pi"), M_PI);
  EXPECT_EQ(value("-2^2"), -4);
  EXPECT_EQ(value("2**3**2"), 512);
  EXPECT_EQ(value("log(exp(2))"), 2);
  EXPECT_DOUBLE_EQ(value("sech(1) + erf(1)"), 1 / std::cosh(1) + std::erf(1));
}

TEST(Sweeps, NoiseIsTheStandardEnginesOnEveryPlatform) {
  const RunResult result = run_one(Case::from_toml(R"(length = 100
points = 10000
dt = 1e-9
t_end = 1e-9
initial.n = { shape = "noise", amplitude = 0.5, seed = 5489 }
output.snapshots = 0)"));
  // The C++ standard gives the engine's 10000th number.
  EXPECT_NEAR(result.snapshots[0].u.back(), 9981545732273789042.0 / 0x1p64 - 0.5, 1e-15);
}

TEST(RunIds, DoNotDependOnSpelling) {
  for (const Overrides& same : std::vector<Overrides>{{"c0=1.0"},
                                                      {"points=400"},
                                                      {"tau=30"},
                                                      {"scheme=(6,4,4)"},
                                                      {"scheme=6-4-4"},
                                                      {"DT=1d-2"},
                                                      {"dt=1/100"},
                                                      {"mu=-0"},
                                                      {"l=2", "flux=Power"},
                                                      {"output.every=0.1"}}) {
    EXPECT_EQ(id_with(same), id_with({})) << same[0];
  }
}

TEST(RunIds, DifferWithEveryParameterAndSurviveWidening) {
  std::set<std::string> ids{id_with({})};
  for (const char* change : {"scheme=fd2",
                             "tau=31",
                             "p=3",
                             "l=3",
                             "a=2",
                             "b=2",
                             "flux=odd",
                             "c0=0",
                             "mu=1e-300",
                             "nu=1",
                             "length=41",
                             "origin=1",
                             "dx=0.2",
                             "dt=0.02",
                             "t_end=1",
                             "rule=midpoint",
                             "newton.tolerance=1e-9",
                             "newton.max_iterations=9",
                             "blowup_factor=9",
                             "initial.wave.c=2",
                             "initial.wave.x0=0"}) {
    EXPECT_TRUE(ids.insert(id_with({change})).second) << change;
  }
  EXPECT_EQ(Sweep(small_case({"mu=1e-3,0"})).id(1), id_with({}));
}

TEST(BadInput, NamesThePlaceTheCauseAndTheWayOut) {
  const std::vector<std::pair<std::string, std::string>> mistakes{
      {"lenght=3", R"(unknown key "lenght". Did you mean "length"?)"},
      {"every=3", R"(Did you mean "output.every"?)"},
      {"L=200", "L is ambiguous"},
      {"scheme=664", "The choices are 644, 464, 446, 444, 822, 442, fd2, fd4, 866, fourier."},
      {"rule=trapezoid", R"(Did you mean "trapezoidal"?)"},
      {"dt=0", R"(override "dt=0": dt: must be positive, not 0)"},
      {"dt=nan", "not a finite number"},
      {"dt=0,05", "Write decimals with a point"},
      {"dt=", "a value is missing"},
      {"dt", "write KEY=VALUE"},
      {"dt=[]", "dt is an empty list"},
      {"dt=fast", R"("fast" is not a number)"},
      {"dt=1e-20", "1e12 steps"},
      {"mu=-1", "must not be negative"},
      {"points=7", "from 8 to 100000000"},
      {"points=10.5", "whole number"},
      {"dx=1e-300", "from 8 to 100000000"},
      {"p=0.5", "between 1 and 16"},
      {"mu={from=0,to=1,count=3,spacing='log'}", "cannot reach or cross zero"},
      {"mu={from=0,to=1,count=1e9}", "more than the limit"},
      {"mu={from=0,to=1,cuont=3}", R"(Did you mean "count"?)"},
      {"initial.wave.width=3", R"(does not use the key "width")"},
      {"initial.other.c=3", "[initial.other] needs the key shape"},
      {"initial.wave.c=0", "must not be zero"},
      {"output.every=1,2", "cannot be swept"},
      {"table=absent.csv", "there is no file"},
      {"format=2", "reads case format 1"}};
  for (const auto& mistake : mistakes) {
    EXPECT_THAT(message_of([&] { Sweep(small_case({mistake.first})); }), HasSubstr(mistake.second));
  }
}

TEST(BadInput, KeysMustFitTogether) {
  const auto refusal = [](const Overrides& overrides) {
    return message_of([&] { Sweep(small_case(overrides)); });
  };
  EXPECT_THAT(refusal({"p=1.5", "flux=power"}), HasSubstr("needs whole exponents"));
  EXPECT_THAT(refusal({"l=3", "initial.wave.c=-1"}), HasSubstr("no anticompacton"));
  EXPECT_THAT(refusal({"mu={from=0,to=1,count=3000}", "nu={from=0,to=1,count=3000}"}),
              HasSubstr("mu x nu make 9000000 runs"));
  EXPECT_THAT(refusal({"points=1e8", "output.snapshots={from=0,to=5000,step=0.01}", "t_end=5000"}),
              HasSubstr("GB of memory"));
  EXPECT_THAT(
      message_of([] { Sweep(Case::from_toml("length = 1\ndx = 0.1\npoints = 11", "a.toml")); }),
      HasSubstr("a.toml:2: dx = 0.1 conflicts with points"));
  EXPECT_THAT(message_of([] { Sweep(Case::from_toml("dx = 1", "a.toml")); }),
              HasSubstr("a.toml: length is required"));
}

TEST(BadInput, FormulasAreCheckedBeforeAnythingRuns) {
  const auto refusal = [](const std::string& u) {
    return message_of([&] { Sweep(smooth_case().set("initial.wave.u", u)); });
  };
  EXPECT_THAT(refusal("sin(x)/x"), HasSubstr("is not finite at x = 0"));
  EXPECT_THAT(refusal("0,5*x"), HasSubstr("comma outside brackets"));
  EXPECT_THAT(refusal("x=3"), HasSubstr("assigns"));
  EXPECT_THAT(refusal("lenght*x"), HasSubstr(R"(Did you mean "length"?)"));
  EXPECT_THAT(refusal("sine(x)"), HasSubstr("the functions are"));
  EXPECT_THAT(refusal(std::string(40, '(') + "x" + std::string(40, ')')),
              HasSubstr("nest deeper than 32"));
}

TEST(BadInput, WhatTomlForbidsComesWithItsFix) {
  const std::vector<std::pair<std::string, std::string>> habits{
      {"dx = .05", "write 0.05"},
      {"dx = 5.", "write 5.0"},
      {"mu = 1d-4", "write 1e-4"},
      {"dx = 0,05", "Write a decimal point, 0.05"},
      {"p = 4/3", R"(in quotes: "4/3")"},
      {"rule = midpoint", R"(in quotes: "midpoint")"},
      {"scheme = (6,4,4)", "in quotes"},
      {"dx = 0.1, 0.2", "Put a list in brackets"},
      {"dx = [0.1 0.2]", "with commas"},
      {"dx = 0.1;", "Drop the semicolon"},
      {"dx: 0.1", "with ="},
      {"rule = \u201cmidpoint\u201d", "straight quotes"},
      {R"(table = "C:\data\runs.csv")", "single quotes"},
      {"dx = " + std::string(99, '['), "nest deeper"},
      {"DT = 2", "dt is already set at a.toml:1"},
      {"output.dx = 1", "Move dx above the first [table]"}};
  for (const auto& habit : habits) {
    EXPECT_THAT(message_of([&] { Case::from_toml("dt = 1\n" + habit.first + "\n", "a.toml"); }),
                testing::AllOf(testing::StartsWith("a.toml:2: "), HasSubstr(habit.second)));
  }
}

std::string warnings_of(const Case& source) {
  std::string all;
  const Sweep sweep(source);
  for (const std::string& warning : sweep.warnings()) all += warning;
  return all;
}

TEST(Warnings, NameEachCommonMistakeAndItsCure) {
  const auto about = [](const std::string& u) {
    return warnings_of(smooth_case({"points=200"}).set("initial.wave.u", u));
  };
  EXPECT_THAT(about("tanh(x - 10)"), HasSubstr("at the seam"));
  EXPECT_THAT(about("sin(x)"), HasSubstr("whole periods"));
  EXPECT_THAT(about("sin(pi*x/length)"), HasSubstr("at the seam"));
  EXPECT_THAT(about("exp(-((x - 10)/0.15)^2)"), HasSubstr("few points wide"));
  EXPECT_THAT(warnings_of(small_case({"dx=2"})), HasSubstr("Use a dx below"));
  EXPECT_THAT(warnings_of(small_case({"length=10"})), HasSubstr("wider than the ring"));
  EXPECT_THAT(warnings_of(small_case({"dx=0.3"})), HasSubstr("Give points = 133"));
  EXPECT_THAT(warnings_of(small_case({"t_end=100"})), HasSubstr("length = 630 or more"));
  EXPECT_THAT(warnings_of(small_case({"mu=0,0"})), HasSubstr("repeats a run"));
}

TEST(Warnings, LeaveGoodCasesAlone) {
  for (const char* u : {"sin(6*pi*x/length)", "sech(x - 10)^2", "exp(-(x - 10)^2)", "1"}) {
    EXPECT_EQ(warnings_of(smooth_case({"points=200"}).set("initial.wave.u", u)), "") << u;
  }
  for (const auto& entry : std::filesystem::directory_iterator(COMPACTON_SOURCE "/cases")) {
    if (entry.path().extension() != ".toml") continue;
    EXPECT_EQ(warnings_of(Case::from_file(entry.path())), "") << entry.path();
  }
}

std::vector<double> numbers_of(const Overrides& overrides, const std::string& key) {
  std::vector<double> numbers;
  for (const std::string& text : column_of(Sweep(small_case(overrides)), key))
    numbers.push_back(std::stod(text));
  return numbers;
}

std::string drawn(const std::string& key, int count, const std::string& more = "") {
  return key + "={from=1,to=2,spacing='random',count=" + std::to_string(count) + more + "}";
}

TEST(Draws, AreUniformAndKeepTheirPlacesAsTheCountGrows) {
  std::vector<double> many = numbers_of({drawn("c0", 1000)}, "c0");
  EXPECT_EQ(numbers_of({drawn("C0", 3, ",seed=1")}, "c0"),
            std::vector(many.begin(), many.begin() + 3));
  EXPECT_NE(numbers_of({drawn("c0", 1, ",seed=2")}, "c0").at(0), many[0]);
  std::ranges::sort(many);
  // Kolmogorov's bound, at the level of one in a hundred.
  for (int i = 0; i < 1000; ++i) EXPECT_NEAR(many[i], 1 + i / 1000.0, 1.63 / std::sqrt(1000));
}

// Stored ensembles resume only while these stay.
TEST(Draws, AreTheSameInEveryRelease) {
  EXPECT_THAT(numbers_of({drawn("c0", 2)}, "c0"),
              ElementsAre(testing::DoubleNear(1.44881, 1e-5), testing::DoubleNear(1.63471, 1e-5)));
}

TEST(Draws, OfOneCountVaryTogetherAndIndependently) {
  const Overrides both{drawn("c0", 400), drawn("mu", 400)};
  const std::vector<double> first = numbers_of(both, "c0");
  const std::vector<double> second = numbers_of(both, "mu");
  ASSERT_EQ(first.size(), 400);
  EXPECT_EQ(first, numbers_of({drawn("c0", 400)}, "c0"));
  double correlation = 0;
  for (int i = 0; i < 400; ++i) correlation += 12 * (first[i] - 1.5) * (second[i] - 1.5) / 400;
  EXPECT_LT(std::abs(correlation), 0.15);
  EXPECT_EQ(Sweep(small_case({drawn("c0", 4), drawn("mu", 3), "dt=0.01,0.02,0.04"})).size(), 36);
}

TEST(Draws, MayBeLogarithmicOrWhole) {
  const std::vector<double> mu =
      numbers_of({"mu={from=1e-6,to=1e-2,count=400,spacing='random-log'}"}, "mu");
  EXPECT_NEAR(std::ranges::count_if(mu, [](double one) { return one < 1e-4; }), 200, 30);
  EXPECT_THAT(numbers_of({"points={from=200,to=202,count=50,spacing='random'}"}, "points"),
              testing::UnorderedElementsAre(200, 201, 202));
  EXPECT_THROW(small_case({"mu={from=1,to=2,step=1,spacing='random'}"}), InputError);
  EXPECT_THROW(small_case({"mu={from=1,to=2,count=2,seed=1}"}), InputError);
  EXPECT_THROW(small_case({drawn("mu", 2, ",seed=0.5")}), InputError);
}

}  // namespace
}  // namespace compacton::test
