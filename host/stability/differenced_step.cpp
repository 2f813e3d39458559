#include "host/stability/differenced_step.hpp"

#include "host/domain/differences.hpp"

namespace compacton {

DifferencedStep::DifferencedStep(const kernels::RunCoefficients& run, InstructionSet instructions)
    : one_step_(std::make_unique<kernels::RunCoefficients>(run)) {
  one_step_->steps = 1;
  one_step_->dt_tolerance = 0;
  one_step_->amplitude_limit = HUGE_VAL;
  integrator_ = stepping_of(run).start(*one_step_, {instructions});
}

void DifferencedStep::take_over(const TakenStep& step) {
  step_ = &step;
  one_step_->dt = one_step_->last_dt = step.dt;
  one_step_->t_start = step.stages[0].old_time;
}

void DifferencedStep::advance(std::span<double> disturbance) {
  // A state that has died away is nudged as if it had kept a trace of its first size.
  const double size =
      std::max({largest_size(step_->before), 0x1p380 * one_step_->negligible, 1e-100});
  const double nudge = 1e-5 * size / largest_size(disturbance);
  for (const int side : {0, 1}) {
    std::vector<double>& u = sides_[side] = step_->before;
    for (std::size_t i = 0; i < u.size(); ++i)
      u[i] += (side == 0 ? -nudge : nudge) * disturbance[i];
    kernels::Progress progress;
    integrator_->write(kernels::level_column(0, 0), u.data());
    integrator_->advance({1}, progress);
    integrator_->read(kernels::level_column(1, 0), u.data());
  }
  for (std::size_t i = 0; i < disturbance.size(); ++i)
    disturbance[i] = (sides_[1][i] - sides_[0][i]) / (2 * nudge);
}

}  // namespace compacton
