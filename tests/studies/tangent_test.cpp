#include "host/stability/tangent.hpp"

#include "host/cases/sweep_contents.hpp"
#include "host/model/run_coefficients.hpp"
#include "tests/support/every_kernel.hpp"

namespace compacton::test {
namespace {

using Field = std::vector<double>;

kernels::RunState at_start(const Field& u) {
  kernels::RunState state;
  state.levels.fill(u);
  return state;
}

/// The last state, and what the tangent makes of the disturbance.
std::pair<Field, Field> follow(const kernels::RunCoefficients& run, const Field& u,
                               Field disturbance, InstructionSet set) {
  kernels::cpu::WatchedRun watched(run, at_start(u), set);
  StepLineariser lineariser(run, set);
  TangentStep tangent({Solver::cpu, set});
  while (!is_finished(run, watched.progress()) && watched.step()) {
    tangent.take_over(lineariser, last_step_of(watched));
    tangent.advance(disturbance);
  }
  EXPECT_TRUE(is_finished(run, watched.progress()));
  return {watched.after(), disturbance};
}

void expect_difference_quotient(const Case& source, double allowed) {
  const Sweep sweep(source);
  const std::vector<RunResult> plain = run_all(source);
  for (std::size_t i = 0; i < sweep.size(); ++i) {
    SCOPED_TRACE(describe(plain[i]));
    const RunSpec spec = sweep.contents().run(i);
    const Field u = initial_state(spec.parts, spec.model);
    const kernels::RunCoefficients run = coefficients_of(spec.model, scale_of(u));
    Field disturbance(u.size());
    for (std::size_t m = 0; m < u.size(); ++m)
      disturbance[m] = std::sin(static_cast<double>(m * m));
    const auto [end, image] = follow(run, u, disturbance, InstructionSet::portable);
    EXPECT_EQ(end, last_field(plain[i]));
    EXPECT_EQ(follow(run, u, disturbance, available_instruction_sets().back()).second, image);

    const auto end_from = [&](double size) {
      Field moved = u;
      for (std::size_t m = 0; m < u.size(); ++m) moved[m] += size * disturbance[m];
      return follow(run, moved, disturbance, InstructionSet::portable).first;
    };
    Field quotient = end_from(1e-6);
    const Field behind = end_from(-1e-6);
    for (std::size_t m = 0; m < u.size(); ++m) quotient[m] = (quotient[m] - behind[m]) / 2e-6;
    EXPECT_LT(largest_gap(image, quotient), allowed);
    EXPECT_GT(largest_gap(image, disturbance), 100 * allowed);
  }
}

TEST(Tangent, IsTheDifferenceOfTwoRunsForEveryRuleAndEquation) {
  std::vector<Case> cases = every_kernel();
  cases.push_back(text_case({"rule=trapezoidal,midpoint,tr-bdf2,esdirk4,esdirk47,midpoint4",
                             "t_start=0.3", "t_end=0.355"}));
  for (Case& source : cases)
    expect_difference_quotient(source.set("newton.tolerance", 1e-14).set("points", 41.0), 1e-7);
}

// Two runs choose other steps, so they agree only as well as their tolerance.
TEST(Tangent, FollowsAdaptiveSteps) {
  expect_difference_quotient(
      smooth_case({"rule=esdirk4,esdirk47,tr-bdf2", "dt_tolerance=1e-12", "dt=1e-4", "points=23"}),
      1e-4);
}

TEST(Tangent, FollowsAPivotedStep) {
  const Case one_step = zero_pivot_case().set("newton.tolerance", 1e-14).set("t_end", 1.0);
  EXPECT_EQ(run_one(one_step).pivoted_steps, 1);
  expect_difference_quotient(one_step, 1e-5);
}

}  // namespace
}  // namespace compacton::test
