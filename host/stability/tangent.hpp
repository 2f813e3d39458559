// The derivative of a time step. A stage F v + h G(v) = known has the tangent
// (F + h J(v)) dv = d known, so the rule's own table of stages drives it.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "compacton/solve.hpp"
#include "kernels/cpu/linearised.hpp"

namespace compacton {

/// What a tangent needs to know of a step that has been taken.
struct TakenStep {
  std::vector<double> before;
  kernels::StageValues stages;
  double dt = 0;
};

TakenStep last_step_of(const kernels::cpu::WatchedRun& run);

/// implicit dv = mass d(base) + of_old du
struct LinearStage {
  kernels::cpu::Bands implicit;
  kernels::cpu::Bands of_old;  ///< Empty if du does not enter that way.
  std::array<double, 5> mass;  ///< Zero if the base does not enter that way.
};

/// Linearises steps. Its viscosities may differ from those of the run that took them.
class StepLineariser {
 public:
  /// The coefficients must outlive it.
  StepLineariser(const kernels::RunCoefficients& run, InstructionSet instructions)
      : run_(&run), jacobians_(run, instructions) {}

  const kernels::Rule& rule() const { return run_->rule; }
  /// It stands until the next call.
  const std::vector<LinearStage>& linearise(const TakenStep& step);

 private:
  const kernels::RunCoefficients* run_;
  kernels::cpu::Lineariser jacobians_;
  std::vector<LinearStage> stages_;
};

/// Holds the factors of every stage, and so serves any number of disturbances.
class TangentStep {
 public:
  explicit TangentStep(const SolveOptions& solver) : solver_(solver) {}

  void take_over(StepLineariser& lineariser, const TakenStep& step);
  /// From a disturbance before the step to the disturbance after it.
  void advance(std::span<double> disturbance);

 private:
  struct FactoredStage {
    FactoredSystems implicit;
    kernels::cpu::Bands of_old;
    std::array<double, 5> mass;
  };

  SolveOptions solver_;
  const kernels::Rule* rule_ = nullptr;
  std::vector<FactoredStage> stages_;
};

}  // namespace compacton
