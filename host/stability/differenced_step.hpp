// The derivative of an explicit step, from the step itself on two states nearby.
#pragma once

#include "host/stability/tangent.hpp"

namespace compacton {

class DifferencedStep {
 public:
  DifferencedStep(const kernels::RunCoefficients& run, InstructionSet instructions);

  /// The step must outlive its use.
  void take_over(const TakenStep& step);
  /// From a disturbance before the step to the disturbance after it, to about ten digits.
  void advance(std::span<double> disturbance);

 private:
  std::unique_ptr<kernels::RunCoefficients> one_step_;
  std::unique_ptr<kernels::Integrator> integrator_;
  const TakenStep* step_ = nullptr;
  std::array<std::vector<double>, 2> sides_;
};

}  // namespace compacton
