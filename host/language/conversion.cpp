#include "host/language/conversion.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "host/algebra/calculus.hpp"

namespace compacton::language {
namespace {

using algebra::Expression;

/// An error waits until its part is used, since a choice may leave that part out.
struct Converted {
  Expression expression = {};
  double typed_value = NAN;  ///< Of a constant.
  std::string error = {};
};

/// (f_x)_x is f_xx.
Expression one_more_derivative(const Expression& inner) {
  const std::vector<algebra::Term>& terms = inner.terms();
  if (terms.size() == 1 && terms[0].coefficient == 1 && terms[0].factors.size() == 1) {
    const auto& [atom, exponent] = terms[0].factors[0];
    if (exponent == 1 && atom->order > 0 && atom->order < algebra::highest_derivative)
      return bracket_derivative(atom->arguments[0], atom->order + 1);
  }
  return bracket_derivative(inner, 1);
}

Expression combined(const Node& node, algebra::Arguments a) {
  switch (node.kind) {
    case Node::Kind::symbol:
      return static_cast<Symbol>(node.index);
    case Node::Kind::negate:
      return -a[0];
    case Node::Kind::add:
      return a[0] + a[1];
    case Node::Kind::subtract:
      return a[0] - a[1];
    case Node::Kind::multiply:
      return a[0] * a[1];
    case Node::Kind::divide:
      return a[0] / a[1];
    case Node::Kind::call:
      return call(*node.function, std::move(a));
    case Node::Kind::derivative:
      return one_more_derivative(a[0]);
    default:
      return node.number;
  }
}

Converted converted(const Node& node, const std::map<Id, Converted>& done) {
  const std::size_t count = node.kind == Node::Kind::derivative ? 1 : node.operands.size();
  if (node.function != nullptr && node.function->is_choice()) {
    const Converted& condition = done.at(node.operands[0]);
    if (condition.error.empty() && condition.expression.number())
      return done.at(node.operands[condition.expression.is_zero() ? 2 : 1]);
  }
  Converted result;
  algebra::Arguments arguments;
  std::vector<double> numbers;
  for (const Id operand : std::span(node.operands).first(count)) {
    const Converted& part = done.at(operand);
    arguments.push_back(part.expression);
    numbers.push_back(part.typed_value);
    if (result.error.empty()) result.error = part.error;
  }
  if (node.symbols == 0)
    result.typed_value = node.kind == Node::Kind::derivative ? 0 : node.value(numbers.data());
  if (node.symbols == 0 && node.kind == Node::Kind::call) {
    if (std::isfinite(result.typed_value)) return {result.typed_value, result.typed_value};
    if (result.error.empty()) {
      result.error =
          (node.function->is_listed
               ? fmt::format("{}({})", node.function->name, fmt::join(numbers, ", "))
               : fmt::format("({}){}({})", numbers[0], node.function->name, numbers.back())) +
          " is not defined";
    }
  }
  try {
    if (result.error.empty()) result.expression = combined(node, std::move(arguments));
  } catch (const algebra::AlgebraError& error) {
    result.error = error.what();
  }
  return result;
}

}  // namespace

Expression expression_of(const Graph& graph, Id root) {
  std::map<Id, Converted> done;
  for (const Id id : graph.parts_of({root}, Graph::Derivatives::as_typed))
    done[id] = converted(graph[id], done);
  if (!done.at(root).error.empty()) throw algebra::AlgebraError(done.at(root).error);
  return done.at(root).expression;
}

}  // namespace compacton::language
