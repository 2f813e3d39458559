#include "host/language/rounded.hpp"

#include <cmath>

namespace compacton::language {
namespace {

/// Far above one rounding, since the algebra takes numbers that differ by 1e-13 for equal.
constexpr double share_of_an_operation = 1e-12;

/// Each operand's error is carried through by trying it.
Rounded of_operation(const Node& node, const std::vector<Rounded>& known, AtSwitches at_switches) {
  std::array<double, 3> operands{};
  for (std::size_t k = 0; k < node.operands.size(); ++k)
    operands[k] = known[node.operands[k]].value;
  const double value = node.value(operands.data());
  Rounded result{value, share_of_an_operation * std::abs(value)};
  const bool is_whole_power = node.function != nullptr && node.function->name == "^" &&
                              algebra::is_whole_exponent(operands[1]);
  for (std::size_t k = 0; k < node.operands.size(); ++k) {
    const double error = known[node.operands[k]].error;
    // A condition or a whole exponent is exact, unless a switch in it may flip.
    if (k == 1 ? is_whole_power
               : k == 0 && node.function != nullptr && node.function->is_choice()) {
      if (error > 0.1) result.error = HUGE_VAL;
      continue;
    }
    if (error == 0) continue;
    const auto change = [&](double way) {
      std::array moved = operands;
      moved[k] += way * error;
      return std::abs(node.value(moved.data()) - value);
    };
    const bool stays =
        at_switches == AtSwitches::stay && node.is_switch() && node.function->switches.jumps;
    result.error += stays ? std::fmin(change(1), change(-1)) * (node.function->is_condition ? 0 : 1)
                          : std::fmax(change(1), change(-1));
  }
  return result;
}

}  // namespace

bool Rounded::is_clearly_not_zero() const {
  constexpr double underflow = 1e-200;
  return std::isfinite(value) && std::abs(value) > 16 * error + underflow;
}

Rounded operator+(Rounded a, Rounded b) {
  return {a.value + b.value, a.error + b.error};
}

Rounded operator-(Rounded a, Rounded b) {
  return {a.value - b.value, a.error + b.error};
}

Rounded operator*(Rounded a, Rounded b) {
  return {a.value * b.value, a.error * std::abs(b.value) + (std::abs(a.value) + a.error) * b.error};
}

std::vector<Rounded> rounded_values(const Graph& graph, const Points& points, std::size_t point,
                                    AtSwitches at_switches) {
  std::vector<Rounded> values(graph.size());
  for (Id id = 0; id < graph.size(); ++id) {
    const Node& node = graph[id];
    values[id] = node.kind == Node::Kind::symbol
                     ? Rounded{points.at(static_cast<Symbol>(node.index), point)}
                     : of_operation(node, values, at_switches);
  }
  return values;
}

}  // namespace compacton::language
