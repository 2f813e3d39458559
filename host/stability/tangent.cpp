#include "host/stability/tangent.hpp"

#include <algorithm>

#include "host/model/fold.hpp"
#include "kernels/cpu/float_mode.hpp"

namespace compacton {
namespace {

using kernels::Known;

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
    const bool has_base = own.known == Known::mass || own.known == Known::sloped;
    stage.mass = has_base ? operator_with(0).linear : std::array<double, 5>{};
    if (own.known == Known::mass) continue;
    // A mean along a chord is symmetric in its ends, so this also serves a rule that averages.
    jacobians_.jacobian(operator_with(-1), step.before, value.v, value.old_time, stage.of_old);
    for (int k = 0; k < 5 && own.known == Known::sloped; ++k) {
      for (double& entry : stage.of_old[k]) entry = (entry - stage.mass[k]) * own.slope_weight;
    }
  }
  return stages_;
}

void TangentStep::take_over(StepLineariser& lineariser, const TakenStep& step) {
  rule_ = &lineariser.rule();
  const std::vector<LinearStage>& stages = lineariser.linearise(step);
  for (std::size_t index = 0; index < stages.size(); ++index) {
    const auto& [bands, of_old, mass] = stages[index];
    const CyclicSystems implicit{
        step.before.size(), {bands[0], bands[1], bands[2], bands[3], bands[4]}, {}};
    if (index == stages_.size()) {
      stages_.push_back({FactoredSystems(implicit, solver_), of_old, mass});
      continue;
    }
    stages_[index].implicit.refactor(implicit);
    stages_[index].of_old = of_old;
    stages_[index].mass = mass;
  }
}

void TangentStep::advance(std::span<double> disturbance) {
  const kernels::cpu::FlushDenormals mode;
  const std::size_t size = disturbance.size();
  // Shared by all steps, so that a period of many of them stays in the cache.
  thread_local std::vector<double> room;
  room.resize((rule_->slots + 1) * size);
  const auto slot = [&](int index) {
    return index == 0 ? disturbance : std::span(room).subspan(index * size, size);
  };
  const std::span<double> known = std::span(room).first(size);
  for (int index = 0; index < rule_->stages; ++index) {
    const kernels::StageRule& own = rule_->stage[index];
    FactoredStage& stage = stages_[index];
    std::fill(known.begin(), known.end(), 0.0);
    if (stage.mass[2] != 0)
      add_product([mass = stage.mass](int k, std::ptrdiff_t) { return mass[k]; }, slot(own.base),
                  known.data());
    if (!stage.of_old[0].empty())
      add_product([&bands = stage.of_old](int k, std::ptrdiff_t i) { return bands[k][i]; },
                  disturbance, known.data());
    stage.implicit.solve_unchecked(known, slot(own.target));
    if (own.then.terms == 0) continue;
    std::copy(disturbance.begin(), disturbance.end(), known.begin());
    for (const auto& [from, weight] : std::span(own.then.term).first(own.then.terms)) {
      const std::span<const double> values = slot(from);
      for (std::size_t i = 0; i < size; ++i) known[i] += weight * (values[i] - disturbance[i]);
    }
    std::copy(known.begin(), known.end(), slot(own.then.target).begin());
  }
  std::ranges::copy(slot(kernels::new_state), disturbance.begin());
}

}  // namespace compacton
