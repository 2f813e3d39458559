#include "host/stability/tangent.hpp"

#include <algorithm>

#include "host/domain/fold.hpp"
#include "kernels/cpu/float_mode.hpp"

namespace compacton {
namespace {

/// Adds weight_of(k, i) times the point at offset k - 2 to each row i.
template <class WeightOf>
void add_product(const WeightOf& weight_of, std::span<const double> values,
                 double* __restrict__ sum) {
  const std::ptrdiff_t size = std::ssize(values);
  const auto row = [&](std::ptrdiff_t i, auto place_of) {
    const auto term = [&](int k) { return weight_of(k, i) * values[place_of(i + k - 2)]; };
    return (term(0) + term(4)) + (term(1) + term(3)) + term(2);
  };
  vectorised([&] {
    for (std::ptrdiff_t i = 2; i < size - 2; ++i) sum[i] += row(i, std::identity());
  });
  for (const std::ptrdiff_t i : {size - 2, size - 1, size, size + 1})
    sum[i % size] += row(i % size, [size](std::ptrdiff_t j) { return (j + size) % size; });
}

}  // namespace

TakenStep last_step_of(const kernels::cpu::WatchedRun& run) {
  return {run.before(), run.stages(), run.dt()};
}

const std::vector<LinearStage>& StepLineariser::linearise(const TakenStep& step) {
  stages_.resize(rule().stages);
  for (int index = 0; index < rule().stages; ++index) {
    const kernels::StageRule& own = rule().stage[index];
    const kernels::StageValue& value = step.stages[index];
    const auto operator_with = [&](double sign) {
      return grid_operator(*run_, rule().diagonal[own.diagonal] * step.dt, sign);
    };
    LinearStage& stage = stages_[index];
    jacobians_.jacobian(operator_with(1), value.v, step.before, value.time, stage.implicit);
    stage.mass = operator_with(0).linear;
    if (own.has_mass() && !own.has_old_fluxes()) continue;
    // A mean along a chord is symmetric in its ends, so this also serves a rule that averages.
    jacobians_.jacobian(operator_with(-1), step.before, value.v, value.old_time, stage.of_old);
    for (int k = 0; k < 5 && own.has_mass(); ++k) {
      for (double& entry : stage.of_old[k]) entry = (entry - stage.mass[k]) * own.slope_weight;
    }
  }
  return stages_;
}

void TangentStep::take_over(StepLineariser& lineariser, const TakenStep& step) {
  rule_ = &lineariser.rule();
  const std::vector<LinearStage>& stages = lineariser.linearise(step);
  stages_.resize(stages.size());
  for (std::size_t index = 0; index < stages.size(); ++index) {
    const auto& [bands, of_old, mass] = stages[index];
    const CyclicSystems implicit{
        step.before.size(), {bands[0], bands[1], bands[2], bands[3], bands[4]}, {}};
    if (index == factors_.size()) {
      factors_.emplace_back(implicit, solver_);
    } else {
      factors_[index].refactor(implicit);
    }
    stages_[index].of_old = of_old;
    stages_[index].mass = mass;
  }
}

void TangentStep::advance(std::span<double> disturbance) {
  const kernels::cpu::FlushDenormals mode;
  thread_local std::vector<double> known;
  known.assign(disturbance.size(), 0);
  follow_stages(
      *rule_, stages_, disturbance,
      [](int, const auto& weight_of, auto values) { add_product(weight_of, values, known.data()); },
      [&](int index, std::span<double> target) {
        factors_[index].solve_unchecked(known, target);
        if (index + 1 < rule_->stages) std::ranges::fill(known, 0.0);
      },
      [](int, std::span<double>) {});
}

}  // namespace compacton
