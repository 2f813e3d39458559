#include "tests/support/every_kernel.hpp"

#include "host/cases/sweep_contents.hpp"
#include "host/model/run_coefficients.hpp"
#include "kernels/flux.hpp"
#include "kernels/lapack/pivoted_step.hpp"
#include "kernels/newton_stage.hpp"
#include "kernels/operator_rows.hpp"
#include "kernels/step_plan.hpp"

namespace compacton::test {
namespace {

TEST(EveryKernel, MatchesTheTextbookLoop) {
  for (const Case& source : every_kernel()) {
    for (const RunResult& result : run_all(source)) expect_like_the_textbook(result);
  }
}

TEST(EveryKernel, GivesTheSameBitsOnEveryInstructionSet) {
  std::vector<Case> cases = every_kernel();
  cases.push_back(
      smooth_case({"rule=esdirk4,esdirk47,tr-bdf2", "dt_tolerance=1e-6", "t_end=5", "p=2,5/3"}));
  cases.push_back(text_case({"rule=trapezoidal,midpoint,tr-bdf2,esdirk4,esdirk47,midpoint4"}));
  for (Case& source : cases) {
    const std::vector<RunResult> widest = run_all(source.set("points", 67.0));
    for (const InstructionSet set : available_instruction_sets()) {
      RunOptions options = on(BackendChoice::cpu);
      options.hardware.instructions = set;
      const std::vector<RunResult> found = run_all(source, options);
      for (std::size_t i = 0; i < found.size(); ++i)
        EXPECT_EQ(last_field(found[i]), last_field(widest[i])) << describe(found[i]);
    }
  }
}

TEST(EveryKernel, GivesTheSameWithPivoting) {
  std::vector<Case> cases = every_kernel();
  cases.push_back(smooth_case({"rule=esdirk4,esdirk47,tr-bdf2", "dt_tolerance=1e-6"}));
  cases.push_back(text_case({"rule=trapezoidal,midpoint,tr-bdf2,esdirk4,esdirk47,midpoint4",
                             "t_start=0.02", "output.snapshots=0.02"}));
  for (const Case& source : cases) {
    const Sweep sweep(source);
    const std::vector<RunResult> results = run(sweep, on(BackendChoice::cpu));
    for (std::size_t i = 0; i < results.size(); ++i) {
      kernels::RunState state;
      state.levels.fill(results[i].snapshots[0].u);
      const Model model = sweep.contents().run(i).model;
      const kernels::RunCoefficients run = coefficients_of(model, scale_of(state.levels[0]));
      while (!kernels::is_finished(run, state.progress))
        ASSERT_EQ(kernels::lapack::pivoted_step(run, state).cause, Cause::none);
      EXPECT_LT(largest_gap(state.levels[0], last_field(results[i])), 1e-9) << describe(results[i]);
    }
  }
}

/// Row 0 of a stretch whose first points are these.
template <class Flux>
kernels::Row<kernels::ScalarLane<1>> row_at(const kernels::RunCoefficients& run,
                                            std::array<double, 9> v, std::array<double, 9> old) {
  using Lane = kernels::ScalarLane<1>;
  std::array<double, 9 * 128> stored{};
  const kernels::Field<Lane> field{{&v[2]}, &stored[2], 9, run.fluxes.program};
  if constexpr (std::is_same_v<Flux, kernels::ProgramFlux>) {
    Flux::set_up(run, field, 5, 0);
    Flux::set_time(field, 5, 0.3);
  }
  const kernels::Operator op = kernels::grid_operator(run, 0.5, 1);
  Flux::store_fluxes(run, field, kernels::Column<Lane>{&old[2]}, 5);
  Lane value = 0.0;
  kernels::apply_operator<Flux>(
      op, field, 1, [](std::ptrdiff_t) { return Lane(0.0); },
      [&](std::ptrdiff_t, Lane row) { value = row; });
  return Flux::linearise(op, kernels::slopes_of(op, run), field, value, 0);
}

TEST(EveryKernel, HasAJacobianThatIsTheDifferenceQuotient) {
  const std::array<double, 9> v{0.9, -0.4, 0.3, 1.2, -0.7, 1, 1, 1, 1};
  const std::array<double, 9> old{0.89, 0.2, 0.3, 0.5, -0.72};
  std::vector<Case> cases = every_kernel();
  cases.push_back(text_case({"points=23"}));
  for (const Case& source : cases) {
    const Sweep sweep(source);
    for (std::size_t i = 0; i < sweep.size(); ++i) {
      const Model model = sweep.contents().run(i).model;
      const kernels::RunCoefficients run = coefficients_of(model);
      kernels::with_flux(run.fluxes.form, [&]<class Flux>(Flux) {
        const auto row = row_at<Flux>(run, v, old);
        const std::array entries{row.far_left, row.left, row.centre, row.right, row.far_right};
        for (int k = 0; k < 5; ++k) {
          std::array<std::array<double, 9>, 2> moved{v, v};
          moved[0][k] += 1e-6;
          moved[1][k] -= 1e-6;
          const double change = (row_at<Flux>(run, moved[0], old).residual -
                                 row_at<Flux>(run, moved[1], old).residual)
                                    .value;
          EXPECT_NEAR(entries[k].value, change / 2e-6, 1e-7) << "run " << i << ", entry " << k;
        }
      });
    }
  }
}

}  // namespace
}  // namespace compacton::test
