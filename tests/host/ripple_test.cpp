#include "host/diagnostics/ripple.hpp"

#include <random>

#include "host/cases/sweep_contents.hpp"
#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

TEST(Ripple, ItsExtentIsTheRingLessItsWidestGap) {
  const Model model = Sweep(small_case()).contents().run(0).model;
  const std::int64_t points = model.grid.points;
  std::mt19937_64 engine(3);
  for (int trial = 0; trial < 300; ++trial) {
    std::vector<double> u(points, 0.01);
    for (int bump = 0; bump <= trial * trial / 100; ++bump) u[engine() % points] = -0.5;

    std::int64_t widest = 0;
    std::int64_t start = 0;
    for (std::int64_t m = 0; m < points; ++m) {
      std::int64_t gap = 1;
      while (u[model.grid.wrapped(m - gap)] > 0) ++gap;
      if (u[m] > 0 || gap <= widest) continue;
      widest = gap;
      start = m;
    }

    SeriesRow row;
    const Sighting lobe{0, 20, 0.1, 0};  // Too low to be cut out.
    measure_ripple({model.grid, u}, *model.equation, {lobe}, 1, row);
    ASSERT_EQ(row["ripple_start"], model.grid.x(start)) << trial;
    ASSERT_EQ(row["ripple_extent"], static_cast<double>(points - widest) * model.grid.dx());
  }
}

}  // namespace
}  // namespace compacton::test
