#include "kernels/step_plan.hpp"

namespace compacton::kernels {

void fill_plan_on_host(const RunCoefficients& run, const StepShape& shape, StepPlan& plan) {
  fill_plan(run, shape, plan);
}

}  // namespace compacton::kernels
