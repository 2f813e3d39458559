#include "host/diagnostics/ensemble.hpp"

#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

TEST(Ensemble, GivesTheSameValuesHoweverLittleItMayHold) {
  constexpr std::array<std::string_view, 2> columns{"t", "y"};
  const ScratchFolder folder;
  Ensemble ensemble(folder / "rows", 2);
  ensemble.add({columns, {0, 10, 1, 11, 2, 12, 3, 13}}, {0, 1, 2, 3});
  ensemble.add({columns, {0, 20, 1, 21, 1.25, 99}}, {0, 1, 2, 3});  // It failed.
  ensemble.add({columns, {0, 30, 1.5, 31, 3, 32}}, {0, 1.5, 3});
  for (const std::size_t bytes : {1, 100, 150, 10'000}) {
    std::ostringstream text;
    ensemble.for_each_time(
        [&](double t, Ensemble::Values& values) {
          text << t << ":";
          for (const double y : values[1]) text << " " << y;
          text << ";";
        },
        bytes);
    EXPECT_EQ(text.str(), "0: 10 20 30;1: 11 21 nan;1.5: nan nan 31;2: 12 nan nan;3: 13 nan 32;");
  }
  EXPECT_FALSE(std::filesystem::exists(folder / "rows"));
}

}  // namespace
}  // namespace compacton::test
