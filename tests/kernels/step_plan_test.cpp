#include "kernels/step_plan.hpp"

#include <gtest/gtest.h>

namespace compacton::kernels {
namespace {

TEST(StepPlan, HasRoomForTheEstimateAfterTheMostStages) {
  RunCoefficients run{};
  run.dt_tolerance = 1e-4;
  run.rule.stages = most_stages;
  run.equation.mass[2] = 1;
  StepPlan plan{};
  ASSERT_GT(plan.guess.size(), most_stages);
  fill_plan(run, {0.1, 1, 0, {}}, plan);
  EXPECT_EQ(plan.guess.back().slot[0], new_state);
}

}  // namespace
}  // namespace compacton::kernels
