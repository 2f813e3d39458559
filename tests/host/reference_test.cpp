#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

std::string first_id(const Overrides& overrides) {
  return Sweep(small_case(overrides)).id(0);
}

std::string refusal_of(const Overrides& overrides) {
  return message_of([&] { Sweep(small_case(overrides)); });
}

TEST(References, GiveTheRunThatOneWouldType) {
  for (const Overrides& same : std::vector<Overrides>{{"dt=0.1*dx"},
                                                      {"dt=dx^2", "points=400"},
                                                      {"dt=t_end/50", "t_end=length/80"},
                                                      {"length=400*dx"},
                                                      {"length=points/10", "points=400"},
                                                      {"dt=4/points"},
                                                      {"c0=l-b"},
                                                      {"c0=initial.wave.c"},
                                                      {"initial.wave.x0=c*length/2"}}) {
    EXPECT_EQ(first_id(same), first_id({})) << same[0];
  }
  EXPECT_EQ(Sweep(small_case({"dx=0.2,0.1", "dt=0.1*dx"})).id(1), first_id({}));
  EXPECT_EQ(first_id({"dx=0.1001", "dt=0.1*dx"}), first_id({}));
}

TEST(References, NameACycleOrWhatIsMissing) {
  EXPECT_THAT(refusal_of({"dt=dx/10", "dx=10*dt"}), HasSubstr("cycle: dx -> dt -> dx"));
  EXPECT_THAT(refusal_of({"mu=2*mu"}), HasSubstr("cycle: mu -> mu"));
  EXPECT_THAT(refusal_of({"dt=-dx"}), HasSubstr("dt: must be positive"));
  EXPECT_THAT(refusal_of({"dt=1/mu"}), HasSubstr("finite"));
  EXPECT_THAT(refusal_of({"dt=scheme"}), HasSubstr("uses scheme, which is not a number"));
  EXPECT_THAT(refusal_of({"initial.wave.x0=middle"}), HasSubstr("uses middle"));
  EXPECT_THAT(refusal_of({"dt=0.01,0.02", "output.every=5*dt"}), HasSubstr("differs between runs"));
}

TEST(References, ServeTheOutput) {
  const RunResult result = run_one(small_case({"output.every=10*dt", "output.snapshots=t_end/2"}));
  EXPECT_EQ(result.series.rows(), 6);
  EXPECT_EQ(result.snapshots.at(0).t, 0.25);
}

TEST(ExactKey, MeasuresACnoidalWave) {
  const Case wave = Case::from_toml(R"toml(l = 2
p = 1
a = 3
length = "2*ellipk(0.9)"
points = 128
dt = 1e-4
t_end = 0.5
exact = "2*m*cn(x - 4*(2*m - 1)*t, m)^2"
initial.wave = { shape = "formula", u = "2*m*cn(x, m)^2", m = 0.9 })toml");
  const RunResult result = run_one(wave);
  EXPECT_EQ(result.series.at(0, "error_max"), 0);
  EXPECT_GT(result.series.last("error_l2"), 0);
  EXPECT_LT(result.series.last("error_max"), 2e-6);
  EXPECT_THAT(Sweep(Case(wave).set("exact", "cos(x - t)")).warnings().at(0),
              HasSubstr("differs from the initial state"));
  EXPECT_THAT(message_of([&] { Sweep(Case(wave).set("exact", "cos(y)")); }),
              HasSubstr("unknown name \"y\""));
  EXPECT_THAT(message_of([&] { Sweep(Case(wave).set("exact", "x/t")); }), HasSubstr("not finite"));
}

TEST(Warnings, NameSnapshotsThatMoveOrAreLost) {
  const auto about = [](const Overrides& overrides) {
    return Sweep(small_case(overrides)).warnings();
  };
  EXPECT_THAT(about({"output.snapshots=0,0.123"}).at(0), HasSubstr("as 0.123 does to 0.12"));
  EXPECT_THAT(about({"output.snapshots=0,7,9"}).at(0), HasSubstr("from 7 on lie past t_end"));
  EXPECT_THAT(about({"output.snapshots=0", "output.fields=none"}).at(0), HasSubstr("not saved"));
  EXPECT_THAT(about({"output.snapshots=0,0.07,0.5"}), testing::IsEmpty());
}

}  // namespace
}  // namespace compacton::test
