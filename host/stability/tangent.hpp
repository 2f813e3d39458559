// The derivative of a time step. A stage F v + h G(v) = known has the tangent
// (F + h J(v)) dv = d known, so the rule's own table of stages drives it.
#pragma once

#include <algorithm>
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

/// implicit dv = mass d(base) + of_old du, with those parts that the stage has.
struct LinearStage {
  kernels::cpu::Bands implicit, of_old;
  std::array<double, 5> mass;
};

/// A step's stages on disturbances, whether `state` holds one's values or its weights in a sum of
/// unknowns. `add(index, weight_of, values)` gets each part of a stage's right-hand side, where
/// weight_of(k, i) multiplies the point at offset k - 2 in row i. Then `solve(index, target)` is to
/// fill the stage's slot, and `blended(index, target)` sees that slot after the stage's blend.
void follow_stages(const kernels::Rule& rule, const std::vector<LinearStage>& stages,
                   std::span<double> state, auto add, auto solve, auto blended) {
  const std::size_t size = state.size();
  // Shared by all steps, so that a period of many of them stays in the cache.
  thread_local std::vector<double> room;
  room.resize(rule.slots * size);
  const auto slot = [&](int k) { return k == 0 ? state : std::span(room).subspan(k * size, size); };
  double* const sum = room.data();
  for (int index = 0; index < rule.stages; ++index) {
    const kernels::StageRule& own = rule.stage[index];
    const LinearStage& stage = stages[index];
    if (own.has_mass())
      add(
          index, [mass = stage.mass](int k, std::ptrdiff_t) { return mass[k]; }, slot(own.base));
    if (!stage.of_old[0].empty())
      add(
          index, [&bands = stage.of_old](int k, std::ptrdiff_t i) { return bands[k][i]; }, state);
    solve(index, slot(own.target));
    if (own.then.terms > 0) std::ranges::copy(state, sum);
    for (const auto& [from, weight] : std::span(own.then.term).first(own.then.terms)) {
      const std::span<const double> values = slot(from);
      for (std::size_t i = 0; i < size; ++i) sum[i] += weight * (values[i] - state[i]);
    }
    if (own.then.terms > 0) std::copy_n(sum, size, slot(own.then.target).begin());
    blended(index, slot(own.target));
  }
  std::ranges::copy(slot(kernels::new_state), state.begin());
}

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
  SolveOptions solver_;
  const kernels::Rule* rule_ = nullptr;
  std::vector<FactoredSystems> factors_;
  std::vector<LinearStage> stages_;  ///< Without the implicit part, which the factors replace.
};

}  // namespace compacton
