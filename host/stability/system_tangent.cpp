#include "host/stability/system_tangent.hpp"

#include <algorithm>

#include "kernels/cpu/float_mode.hpp"

namespace compacton {
namespace {

bool have_one_mass(const Linearisation& a, const Linearisation& b) {
  std::vector<double> probe(a.residuals.size());
  for (std::size_t i = 0; i < probe.size(); ++i) probe[i] = static_cast<double>(1 + i % 61);
  std::vector<double> of_a(probe.size());
  std::vector<double> of_b(probe.size());
  add_product(a, 0, 1, probe, of_a);
  add_product(b, 0, 1, probe, of_b);
  return of_a == of_b;
}

}  // namespace

SystemTangent::SystemTangent(const kernels::Rule& rule, const Slopes& slopes, const TakenStep& step)
    : rule_(&rule),
      old_(slopes(step.before, step.stages[0].old_rate, step.stages[0].old_time)),
      room_((rule.slots + 1) * step.before.size()) {
  for (int index = 0; index < rule.stages; ++index) {
    const kernels::StageValue& value = step.stages[index];
    Stage own{slopes(value.v, value.rate, value.time),
              rule.diagonal[rule.stage[index].diagonal] * step.dt, nullptr};
    const bool repeats = index > 0 && stages_.back().rows == own.rows && stages_.back().h == own.h;
    own.factors = repeats
                      ? stages_.back().factors
                      : std::make_shared<BandFactors>(*own.rows, rule.is_explicit() ? 0 : own.h, 1);
    own.has_old_mass = !rule.stage[index].has_old_fluxes() || have_one_mass(*own.rows, *old_);
    stages_.push_back(std::move(own));
  }
  is_constraint_ = constraint_rows(*old_);
}

BandFactors& SystemTangent::old_mass() {
  return old_mass_ ? *old_mass_ : old_mass_.emplace(*old_, 0, 1);
}

/// Some rules would keep a breach for ever, which would pass for a mode that does not decay.
void SystemTangent::meet_constraints(std::span<double> disturbance) {
  const bool ends_on_a_blend = rule_->stage[rule_->stages - 1].then.terms > 0;
  if (!ends_on_a_blend || std::ranges::count(is_constraint_, true) == 0) return;
  std::vector<double> known(disturbance.size());
  add_product(*old_, 0, 1, disturbance, known);
  old_mass().solve(known);
  std::ranges::copy(known, disturbance.begin());
}

void SystemTangent::add_old_rate(const Stage& stage, double weight,
                                 std::span<const double> disturbance, std::span<double> sum) {
  std::vector<double> rate(disturbance.size());
  add_product(*old_, -weight, 0, disturbance, rate);
  for (std::size_t i = 0; i < rate.size(); ++i) rate[i] = is_constraint_[i] ? 0 : rate[i];
  if (stage.has_old_mass) {  // It may be singular, and need not be solved with.
    std::ranges::transform(sum, rate, sum.begin(), std::plus());
    return;
  }
  old_mass().solve(rate);
  add_product(*stage.rows, 0, 1, rate, sum);
}

void SystemTangent::advance(std::span<double> disturbance) {
  const kernels::cpu::FlushDenormals mode;
  const std::size_t size = disturbance.size();
  const auto slot = [&](int k) {
    return k == 0 ? disturbance : std::span(room_).subspan(k * size, size);
  };
  const std::span<double> known = slot(rule_->slots);
  meet_constraints(disturbance);
  for (int index = 0; index < rule_->stages; ++index) {
    const kernels::StageRule& own = rule_->stage[index];
    const Stage& stage = stages_[index];
    std::ranges::fill(known, 0.0);
    if (rule_->is_explicit()) {
      add_product(*stage.rows, -stage.h, 0, slot(own.base), known);
      for (std::size_t i = 0; i < size; ++i) known[i] = is_constraint_[i] ? 0 : known[i];
    }
    add_product(*stage.rows, 0, 1, slot(rule_->is_explicit() ? 0 : own.base), known);
    if (own.has_old_fluxes())
      add_old_rate(stage, stage.h * (own.has_mass() ? own.slope_weight : 1), disturbance, known);
    stage.factors->solve(known);
    std::ranges::copy(known, slot(own.target).begin());
    if (own.then.terms == 0) continue;
    std::ranges::copy(disturbance, known.begin());
    for (const auto& [from, weight] : std::span(own.then.term).first(own.then.terms)) {
      const std::span<const double> values = slot(from);
      for (std::size_t i = 0; i < size; ++i) known[i] += weight * (values[i] - disturbance[i]);
    }
    std::ranges::copy(known, slot(own.then.target).begin());
  }
  std::ranges::copy(slot(kernels::new_state), disturbance.begin());
}

}  // namespace compacton
