#include "host/scheduler/run_log.hpp"

#include "host/cases/sweep_contents.hpp"
#include "host/model/run_coefficients.hpp"
#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

TEST(StepsToTheSide, ThatFailAreCountedAndInterpolatedByACubic) {
  const Sweep sweep(smooth_case({"rule=esdirk4", "dt_tolerance=1e-6", "t_end=4", "output.every=2.5",
                                 "output.snapshots=2.5", "newton.max_iterations=1"}));
  const RunSpec run = sweep.contents().run(0);
  const std::vector<double> start = initial_state(run.parts, run.model);
  const kernels::RunCoefficients coefficients = coefficients_of(run.model, scale_of(start));
  const RunLog log(run, sweep.contents().output, coefficients, start);
  const auto at = [&](double t) {
    std::vector<double> u = start;
    for (double& value : u) value *= 1 + t * t * t;
    return u;
  };
  const kernels::RunState state{{.step = 3, .control = {.times = {3, 2, 1, 0}}},
                                {at(3), at(2), at(1), at(0)}};
  Recording recording;
  log.record(state, recording);
  EXPECT_EQ((NumberTable{series_columns, recording.series}.last("interpolated_samples")), 1);
  EXPECT_LT(largest_gap(recording.snapshots.at(0).u, at(2.5)), 1e-13);
}

TEST(StepsToTheSide, UsuallyReachEverySample) {
  const RunResult result = run_one(smooth_case({"rule=esdirk4", "dt_tolerance=1e-6"}));
  EXPECT_EQ(result.series.last("interpolated_samples"), 0);
}

}  // namespace
}  // namespace compacton::test
