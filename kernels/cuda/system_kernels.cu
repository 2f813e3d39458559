#include "kernels/blocks/placed_run.hpp"
#include "kernels/blocks/team_stepper.hpp"
#include "kernels/cuda/launch.hpp"
#include "kernels/cuda/warp_team.hpp"

namespace compacton::kernels::cuda {

class WarpStepper : public blocks::TeamStepper<WarpStepper, WarpTeam> {
 public:
  __device__ WarpStepper(const blocks::PlacedRun& placed, const blocks::PlacedEquations& any,
                         const RunCoefficients& run)
      : TeamStepper({{}, any.fields, any.cut.column_size(), placed.states}, run),
        equations(for_team(placed.equations)),
        rate_equations(for_team(placed.rate_equations)),
        solver_(placed.solver),
        rate_solver_(placed.rate_solver),
        any_(&any) {}

  [[gnu::noinline]] __device__ const StepPlan& plan(const StepShape& shape) {
    KeptPlan& kept = WarpTeam::shared().plan;
    if (dt_ == 0 || !shape.is_like(kept.shape))
      blocks::once(WarpTeam(), [&] { fill_plan(*run_, kept.shape = shape, kept.step); });
    dt_ = shape.dt;
    return kept.step;
  }

  __device__ void solve(double* update) { solver_->solve(*equations, update); }
  __device__ void solve_for_rates(double* update) { rate_solver_->solve(*rate_equations, update); }
  __device__ static void watch(const double* /*values*/, bool /*is_first*/) {}

  [[gnu::noinline]] __device__ void move_levels(Move move, std::int64_t step, double* outside,
                                                std::int64_t spacing) const {
    const blocks::Cut& cut = any_->cut;
    COMPACTON_ROW_BY_ROW
    for (int task = 0; task < level_count * any_->fields; ++task) {
      const int age = task % level_count;
      const int field = task / level_count;
      double* column = slot(step, age) + field * cut.column_size();
      double* values = outside + age * spacing + field * cut.points();
      WarpTeam::each(0, cut.points(), [&](std::ptrdiff_t m) {
        double& own = column[cut.place(m)];
        (move == Move::gather_all ? values[m] : own) = move == Move::gather_all ? own : values[m];
      });
      if (move == Move::gather_all) continue;
      WarpTeam::each(0, std::ssize(any_->copies), [&](std::ptrdiff_t k) {
        column[any_->copies[k].to] = column[any_->copies[k].from];
      });
    }
  }

  using Equations = std::optional<blocks::TeamEquations<WarpTeam>>;
  Equations equations, rate_equations;

 private:
  __device__ static Equations for_team(const std::optional<blocks::PlacedEquations>& placed) {
    return placed ? Equations(std::in_place, *placed, WarpTeam()) : Equations();
  }

  std::optional<blocks::PartitionedSolver> solver_, rate_solver_;
  const blocks::PlacedEquations* any_;
};

// The kernel has an external name, by which the tests find its PTX.
__global__ void __launch_bounds__(warp_lanes, 16)
    step_systems(const int* live, Slot* slots, LevelBuffer buffer) {
  Slot& slot = slots[live[blockIdx.x]];
  const blocks::PlacedRun& placed = *slot.system;
  WarpStepper stepper(placed, placed.equations ? *placed.equations : *placed.rate_equations,
                      *slot.run);
  Progress progress = slot.progress;
  double* outside = buffer.values + slot.first_point;
  if (slot.is_new) stepper.move_levels(Move::scatter_new, progress.step, outside, buffer.points);
  const Arrival arrival = advance(stepper, *slot.run, slot.stop, progress, slot.iteration_limit);
  stepper.move_levels(Move::gather_all, progress.step, outside, buffer.points);
  if (WarpTeam::thread() != 0) return;
  slot.progress = progress;
  slot.arrival = arrival;
}

void launch_system_steps(const int* live, int count, Slot* slots, const LevelBuffer& buffer,
                         const Stream& stream) {
  launch(step_systems, {count, warp_lanes, sizeof(SystemShared)}, stream, live, slots, buffer);
}

}  // namespace compacton::kernels::cuda
