#include "host/discretisation/blocks/tape.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/algebra/expression.hpp"
#include "kernels/pointwise.hpp"

namespace compacton {
namespace {

using kernels::Operation;
using kernels::blocks::most_reach;

double result_of(Operation operation, std::array<double, 3> operands) {
  using Lane = kernels::ScalarLane<1>;
  double result = 0;
  kernels::apply_pointwise<Lane>(operation, {operands.data(), 0}, {&operands[1], 0},
                                 {&operands[2], 0}, [&](auto value) { result = value().value; });
  return result;
}

}  // namespace

Tape::Value Tape::add_step(Step step) {
  // NaN would upset the order of the steps, and infinity fails a run just as well.
  for (double& number : step.numbers) number = std::isnan(number) ? HUGE_VAL : number;
  const auto [entry, is_new] = known_.try_emplace(step, static_cast<Value>(steps_.size()));
  if (!is_new) return entry->second;
  varies_.push_back(
      step.kind == Step::Kind::input
          ? step.store == Store::value || step.store == Store::rate
          : std::ranges::any_of(step.operands, [this](Value v) { return varies_[v]; }));
  steps_.push_back(std::move(step));
  return entry->second;
}

Tape::Value Tape::constant(double number) {
  return add_step({.kind = Step::Kind::constant, .numbers = {number + 0.0}});
}

Tape::Value Tape::input(Store store, int index) {
  return add_step({.kind = Step::Kind::input, .store = store, .index = index});
}

/// As a column, which a sum can take.
Tape::Value Tape::time() {
  return apply(Operation::add, input(Store::uniform, 0));
}

Tape::Value Tape::fixed(std::vector<double> values) {
  fixed_.push_back(std::move(values));
  return input(Store::fixed, static_cast<int>(fixed_.size()) - 1);
}

std::optional<double> Tape::number_of(Value value) const {
  const Step& step = steps_[value];
  return step.kind == Step::Kind::constant ? std::optional(step.numbers[0]) : std::nullopt;
}

Tape::Addend Tape::unscaled(Value value) const {
  const Step& step = steps_[value];
  if (step.kind == Step::Kind::sum && step.operands.size() == 1 && step.numbers[1] == 0)
    return {step.operands[0], step.numbers[0]};
  return {value, 1};
}

Tape::Value Tape::shifted(Value value, int shift) {
  const Step step = steps_[value];
  if (shift == 0 || step.kind == Step::Kind::constant) return value;
  if (step.kind == Step::Kind::shifted) return shifted(step.operands[0], step.index + shift);
  return add_step({.kind = Step::Kind::shifted, .operands = {value}, .index = shift});
}

Tape::Value Tape::sum(const std::vector<Addend>& addends, double number) {
  constexpr std::size_t most_opened = 6;
  std::map<Value, double> weights;
  for (const auto& [value, weight] : addends) {
    const Step& step = steps_[value];
    if (weight == 0) continue;
    const bool opens = step.kind == Step::Kind::sum && step.operands.size() <= most_opened &&
                       (varies_[value] || step.operands.size() == 1);
    if (!opens && step.kind != Step::Kind::constant) {
      weights[value] += weight;
      continue;
    }
    for (std::size_t k = 0; k < step.operands.size(); ++k)
      weights[step.operands[k]] += weight * step.numbers[k];
    number += weight * step.numbers.back();
  }
  Step step{Step::Kind::sum};
  for (const auto& [value, weight] : weights) {
    if (weight == 0) continue;
    if (step.operands.size() == kernels::blocks::most_terms) {
      step.numbers.push_back(0);
      step = {.kind = Step::Kind::sum, .operands = {add_step(step)}, .numbers = {1}};
    }
    step.operands.push_back(value);
    step.numbers.push_back(weight);
  }
  if (step.operands.empty()) return constant(number);
  if (step.operands.size() == 1 && step.numbers[0] == 1 && number == 0) return step.operands[0];
  step.numbers.push_back(number);
  return add_step(std::move(step));
}

Tape::Value Tape::stencil(Value value, const WideStencil& weights, double total,
                          std::optional<Value> more) {
  const auto [inner, factor] = unscaled(value);
  Step step{.kind = Step::Kind::stencil, .operands = {inner}};
  for (const double weight : weights) step.numbers.push_back(weight * factor);
  step.numbers[most_reach] = 0;
  const bool is_local =
      number_of(value) || std::ranges::count(step.numbers, 0.0) == std::ssize(weights);
  if (is_local) return sum({{value, total}, {more.value_or(constant(0)), 1}});
  step.numbers.push_back(total * factor);
  if (more && number_of(*more)) return sum({{add_step(std::move(step)), 1}, {*more, 1}});
  if (more) step.operands.push_back(*more);
  return add_step(std::move(step));
}

Tape::Value Tape::multiply(Value a, Value b) {
  if (const std::optional<double> number = number_of(a)) return scaled(b, *number);
  if (const std::optional<double> number = number_of(b)) return scaled(a, *number);
  const Addend first = unscaled(a);
  const Addend second = unscaled(b);
  return scaled(apply(Operation::multiply, std::min(first.value, second.value),
                      std::max(first.value, second.value)),
                first.weight * second.weight);
}

Tape::Value Tape::apply(Operation operation, Value a, std::optional<Value> b,
                        std::optional<Value> c) {
  const Value zero = constant(0);
  const std::vector<Value> operands{a, b.value_or(zero), c.value_or(zero)};
  if (operation == Operation::select && (number_of(a) || b == c))
    return operands[number_of(a) != 0.0 ? 1 : 2];
  if (operation == Operation::divide && a == zero) return zero;
  if (operation == Operation::divide && number_of(*b)) return scaled(a, 1 / *number_of(*b));
  if (std::ranges::all_of(operands, [this](Value one) { return number_of(one).has_value(); }))
    return constant(
        result_of(operation, {*number_of(a), *number_of(operands[1]), *number_of(operands[2])}));
  return add_step({Step::Kind::pointwise, operation, operands});
}

Tape::Value Tape::power(Value base, double exponent) {
  if (!algebra::is_whole_exponent(exponent)) {
    const Step step = steps_[base];
    const auto of_size = [&](Value value, double own) {
      return apply(Operation::power, value, constant(own));
    };
    if (step.kind == Step::Kind::pointwise && step.operation == Operation::absolute)
      return of_size(step.operands[0], exponent);
    return exponent > 1 ? multiply(base, of_size(base, exponent - 1))
                        : multiply(apply(Operation::sign, base), of_size(base, exponent));
  }
  exponent = std::round(exponent);
  if (exponent == 0) return constant(1);
  if (exponent < 0) return power(apply(Operation::divide, constant(1), base), -exponent);
  if (std::fmod(exponent, 2) == 1) return multiply(power(base, exponent - 1), base);
  const Value half = power(base, exponent / 2);
  return multiply(half, half);
}

/// By a value that its own point's arithmetic starts from.
Tape::Value Tape::partial(Value value, Value by) {
  const Step step = steps_[value];
  if (value == by || !varies_[value] || value < by ||
      (step.kind != Step::Kind::sum && step.kind != Step::Kind::pointwise))
    return constant(value == by ? 1 : 0);
  if (const auto found = partials_.find({value, by}); found != partials_.end())
    return found->second;
  std::vector<Addend> addends;
  for (std::size_t k = 0; step.kind == Step::Kind::sum && k < step.operands.size(); ++k)
    addends.push_back({partial(step.operands[k], by), step.numbers[k]});
  const Value result = step.kind == Step::Kind::sum ? sum(addends) : partial_of_function(value, by);
  return partials_[{value, by}] = result;
}

Tape::Value Tape::partial_of_function(Value value, Value by) {
  const Step step = steps_[value];
  const Value a = step.operands[0];
  const Value b = step.operands[1];
  const Value of_a = partial(a, by);
  const Value of_b = partial(b, by);
  const auto over = [this](Value above, Value below) {
    return apply(Operation::divide, above, below);
  };
  switch (step.operation) {
    case Operation::multiply:
      return sum({{multiply(of_a, b), 1}, {multiply(a, of_b), 1}});
    case Operation::divide:
      return over(sum({{of_a, 1}, {multiply(value, of_b), -1}}), b);
    case Operation::select:
      return apply(Operation::select, a, of_b, partial(step.operands[2], by));
    case Operation::power: {
      const double exponent = *number_of(b);
      const Value lower = apply(Operation::power, a, constant(exponent - 1));
      return multiply(multiply(apply(Operation::sign, a), lower), scaled(of_a, exponent));
    }
    case Operation::absolute:
      return multiply(apply(Operation::sign, a), of_a);
    case Operation::square_root:  // It stays finite at zero, where it may meet a factor of zero.
      return multiply(apply(Operation::power, a, constant(-0.5)), scaled(of_a, 0.5));
    case Operation::exp:
      return multiply(value, of_a);
    case Operation::log:
      return multiply(multiply(apply(Operation::sign, a), apply(Operation::power, a, constant(-1))),
                      of_a);
    case Operation::sin:
      return multiply(apply(Operation::cos, a), of_a);
    case Operation::cos:
      return multiply(apply(Operation::sin, a), scaled(of_a, -1));
    case Operation::atan:
      return over(of_a, sum({{multiply(a, a), 1}}, 1));
    case Operation::erf:
      return multiply(apply(Operation::exp, scaled(multiply(a, a), -1)),
                      scaled(of_a, 2 * std::numbers::inv_sqrtpi));
    default:
      return constant(0);
  }
}

void Tape::add_inputs_of(Value value, std::vector<Value>& inputs, std::vector<bool>& seen) const {
  if (!varies_[value] || seen[value]) return;
  seen[value] = true;
  const Step& step = steps_[value];
  if (step.kind != Step::Kind::sum && step.kind != Step::Kind::pointwise)
    return inputs.push_back(value);
  for (const Value operand : step.operands) add_inputs_of(operand, inputs, seen);
}

const std::vector<Tape::Slope>& Tape::slopes_of(Value value) {
  if (const auto found = slopes_.find(value); found != slopes_.end()) return found->second;
  const Step step = steps_[value];
  std::map<std::tuple<Store, int, int, Value>, double> weights;
  const auto add = [&](Value inner, int shift, Value outer, double weight) {
    if (weight == 0 || number_of(outer) == 0.0) return;
    for (const Slope& one : slopes_of(inner)) {
      const Value product = multiply(outer, shifted(one.factor, shift));
      const Addend factor =
          number_of(product) ? Addend{constant(1), *number_of(product)} : unscaled(product);
      weights[{one.store, one.index, one.offset + shift, factor.value}] +=
          weight * one.weight * factor.weight;
    }
  };
  const Value one = constant(1);
  if (!varies_[value]) return slopes_[value];
  if (step.kind == Step::Kind::input) {
    weights[{step.store, step.index, 0, one}] = 1;
  } else if (step.kind == Step::Kind::shifted) {
    add(step.operands[0], step.index, one, 1);
  } else if (step.kind == Step::Kind::stencil) {
    double centre = step.numbers.back();
    for (int shift = -most_reach; shift <= most_reach; ++shift) {
      add(step.operands[0], shift, one, step.numbers[shift + most_reach]);
      centre -= shift > 0 ? step.numbers[most_reach + shift] + step.numbers[most_reach - shift] : 0;
    }
    add(step.operands[0], 0, one, centre);
    if (step.operands.size() > 1) add(step.operands[1], 0, one, 1);
  } else {
    std::vector<Value> inputs;
    std::vector<bool> seen(steps_.size());
    add_inputs_of(value, inputs, seen);
    for (const Value inner : inputs) add(inner, 0, partial(value, inner), 1);
  }
  std::vector<Slope>& slopes = slopes_[value];
  for (const auto& [key, weight] : weights) {
    const auto [store, index, offset, factor] = key;
    if (weight != 0) slopes.push_back({store, index, offset, factor, weight});
  }
  return slopes;
}

Tape::Margins Tape::margins_for(const std::vector<Value>& values) const {
  Margins margins(steps_.size());
  const auto need = [&](Value value, int before, int after) {
    const std::array<int, 2> known = margins[value].value_or(std::array{before, after});
    margins[value] = {std::max(known[0], before), std::max(known[1], after)};
  };
  for (const Value value : values) need(value, 0, 0);
  for (auto value = static_cast<Value>(steps_.size()); value-- > 0;) {
    if (!margins[value]) continue;
    const Step& step = steps_[value];
    const auto [before, after] = *margins[value];
    const int own_shift = step.kind == Step::Kind::shifted ? step.index : 0;
    for (const Value operand : step.operands) need(operand, before - own_shift, after + own_shift);
    for (int shift = -most_reach; step.kind == Step::Kind::stencil && shift <= most_reach;
         ++shift) {
      if (step.numbers[shift + most_reach] != 0)
        need(step.operands[0], before - shift, after + shift);
    }
  }
  return margins;
}

int Tape::reach_of(const std::vector<Value>& values) const {
  int reach = 0;
  for (const auto& margin : margins_for(values)) {
    if (margin) reach = std::max({reach, (*margin)[0], (*margin)[1]});
  }
  return reach;
}

double Tape::size_at_rest(Value value, double t) const {
  std::vector<double> values(value + 1);
  std::vector<double> sizes(value + 1);
  for (Value index = 0; index <= value; ++index) {
    const Step& step = steps_[index];
    const std::vector<Value>& a = step.operands;
    double& own = values[index];
    double& size = sizes[index];
    const auto add = [&](Value operand, double weight, double share) {
      own += weight * values[operand];
      size += std::abs(share) * sizes[operand];
    };
    if (step.kind == Step::Kind::constant || step.kind == Step::Kind::sum)
      own = step.numbers.back();
    if (step.kind == Step::Kind::input && step.store == Store::uniform) own = t;
    if (step.kind == Step::Kind::input && step.store == Store::fixed)
      own = std::ranges::max(fixed_[step.index], {}, [](double one) { return std::abs(one); });
    if (step.kind == Step::Kind::pointwise)
      own = result_of(step.operation, {values[a[0]], values[a[1]], values[a[2]]});
    size = std::abs(own);
    if (step.kind == Step::Kind::pointwise && step.operation == Operation::multiply)
      size = sizes[a[0]] * sizes[a[1]];
    if (step.kind == Step::Kind::shifted) add(a[0], 1, 1);
    for (std::size_t k = 0; step.kind == Step::Kind::sum && k < a.size(); ++k)
      add(a[k], step.numbers[k], step.numbers[k]);
    if (step.kind == Step::Kind::stencil) {
      for (const double weight : step.numbers) add(a[0], 0, weight);
      add(a[0], step.numbers.back(), 0);
      if (a.size() > 1) add(a[1], 1, 1);
    }
    if (!(size < 1e30)) own = size = 0;  // It divides by a field.
  }
  return sizes[value];
}

}  // namespace compacton
