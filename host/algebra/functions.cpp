#include "host/algebra/functions.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace compacton::algebra {
namespace {

using kernels::Operation;
using Args = const Arguments&;
using Numbers = const double*;

Expression of(std::string_view name, const Expression& argument) {
  return call(name, {argument});
}

Expression flat(const Expression& /*argument*/) {
  return 0.0;
}

Function written_as(std::string name, Expression (*definition)(Args), std::size_t arity = 1) {
  return {.name = std::move(name), .arity = arity, .definition = definition};
}

std::vector<Function> smooth_functions() {
  return {
      {.name = "exp",
       .value = [](Numbers a) { return std::exp(*a); },
       .slope = [](const Expression& a) { return of("exp", a); },
       .operation = Operation::exp,
       .integral = [](const Expression& a) { return of("exp", a); },
       .is_never_negative = true},
      {.name = "log",
       .value = [](Numbers a) { return std::log(std::max(std::abs(*a), 0x1p-1022)); },
       .slope = [](const Expression& a) { return power(a, -1.0); },
       .operation = Operation::log,
       .integral = [](const Expression& a) { return a * of("log", a) - a; }},
      {.name = "sin",
       .value = [](Numbers a) { return std::sin(*a); },
       .slope = [](const Expression& a) { return of("cos", a); },
       .operation = Operation::sin,
       .integral = [](const Expression& a) { return -of("cos", a); }},
      {.name = "cos",
       .value = [](Numbers a) { return std::cos(*a); },
       .slope = [](const Expression& a) { return -of("sin", a); },
       .operation = Operation::cos,
       .integral = [](const Expression& a) { return of("sin", a); }},
      {.name = "sinh",
       .value = [](Numbers a) { return std::sinh(*a); },
       .slope = [](const Expression& a) { return of("cosh", a); },
       .definition = [](Args a) { return (of("exp", a[0]) - 1.0 / of("exp", a[0])) * 0.5; },
       .integral = [](const Expression& a) { return of("cosh", a); }},
      {.name = "cosh",
       .value = [](Numbers a) { return std::cosh(*a); },
       .slope = [](const Expression& a) { return of("sinh", a); },
       .definition = [](Args a) { return (of("exp", a[0]) + 1.0 / of("exp", a[0])) * 0.5; },
       .integral = [](const Expression& a) { return of("sinh", a); },
       .is_never_negative = true},
      {.name = "tanh",
       .value = [](Numbers a) { return std::tanh(*a); },
       .slope = [](const Expression& a) { return power(of("sech", a), 2.0); },
       .definition = [](Args a) { return 1.0 - 2.0 / (of("exp", a[0] * 2.0) + 1.0); },
       .integral = [](const Expression& a) { return of("log", of("cosh", a)); }},
      // Not 1 / cosh, whose derivatives would be one overflow over another.
      {.name = "sech",
       .value = [](Numbers a) { return 1 / std::cosh(*a); },
       .slope = [](const Expression& a) { return -of("sech", a) * of("tanh", a); },
       .definition = [](Args a) { return 1.0 / of("cosh", a[0]); },
       .is_never_negative = true},
      {.name = "atan",
       .value = [](Numbers a) { return std::atan(*a); },
       .slope = [](const Expression& a) { return 1.0 / (1.0 + a * a); },
       .operation = Operation::atan},
      {.name = "erf",
       .value = [](Numbers a) { return std::erf(*a); },
       .slope =
           [](const Expression& a) { return of("exp", -a * a) * (2 * std::numbers::inv_sqrtpi); },
       .operation = Operation::erf}};
}

std::vector<Function> functions_with_corners() {
  return {{.name = "abs",
           .value = [](Numbers a) { return std::abs(*a); },
           .slope = [](const Expression& a) { return of("sign", a); },
           .operation = Operation::absolute,
           .is_never_negative = true},
          {.name = "sign",
           .value = [](Numbers a) { return std::copysign(1.0, *a); },
           .slope = flat,
           .operation = Operation::sign},
          {.name = "step",
           .value = [](Numbers a) { return *a > 0 ? 1.0 : 0.0; },
           .slope = flat,
           .operation = Operation::step,
           .is_never_negative = true},
          {.name = "floor",
           .value = [](Numbers a) { return std::floor(*a); },
           .slope = flat,
           .operation = Operation::floor},
          {.name = "where",
           .arity = 3,
           .value = [](Numbers a) { return a[0] != 0 ? a[1] : a[2]; },
           .slope = flat,
           .operation = Operation::select}};
}

std::vector<Function> other_spellings() {
  return {
      written_as("sqrt", [](Args a) { return power(a[0], 0.5); }),
      written_as("ln", [](Args a) { return of("log", a[0]); }),
      written_as("log2", [](Args a) { return of("log", a[0]) * std::numbers::log2e; }),
      written_as("log10", [](Args a) { return of("log", a[0]) * std::numbers::log10e; }),
      written_as("tan", [](Args a) { return of("sin", a[0]) / of("cos", a[0]); }),
      written_as(
          "asin",
          [](Args a) { return 2.0 * of("atan", a[0] / (1.0 + of("sqrt", 1.0 - a[0] * a[0]))); }),
      written_as("acos", [](Args a) { return std::numbers::pi / 2 - of("asin", a[0]); }),
      written_as("asinh", [](Args a) { return of("log", a[0] + of("sqrt", a[0] * a[0] + 1.0)); }),
      written_as("acosh", [](Args a) { return of("log", a[0] + of("sqrt", a[0] * a[0] - 1.0)); }),
      written_as("atanh",
                 [](Args a) { return (of("log", 1.0 + a[0]) - of("log", 1.0 - a[0])) * 0.5; }),
      written_as(
          "max",
          [](Args a) {
            return call("where", {of("step", a[0] - a[1]), a[0], a[1]});
          },
          2),
      written_as(
          "min",
          [](Args a) {
            return call("where", {of("step", a[0] - a[1]), a[1], a[0]});
          },
          2),
      written_as(
          "mod", [](Args a) { return a[0] - a[1] * of("floor", a[0] / a[1]); }, 2)};
}

std::vector<Function> list_functions() {
  std::vector<Function> all = smooth_functions();
  for (Function& function : functions_with_corners()) {
    function.is_smooth = false;
    all.push_back(std::move(function));
  }
  for (Function& function : other_spellings()) all.push_back(std::move(function));
  return all;
}

}  // namespace

const std::vector<Function>& functions() {
  static const std::vector<Function> all = list_functions();
  return all;
}

const Function* find_function(std::string_view name) {
  const auto found = std::find_if(functions().begin(), functions().end(),
                                  [name](const Function& one) { return one.name == name; });
  return found != functions().end() ? &*found : nullptr;
}

Expression call(const Function& function, Arguments arguments) {
  if (function.value == nullptr) return function.definition(arguments);
  std::vector<double> numbers;
  for (const Expression& argument : arguments) {
    if (argument.number()) numbers.push_back(*argument.number());
  }
  if (numbers.size() == arguments.size()) return function.value(numbers.data());
  if (function.operation == Operation::select) {
    if (const std::optional<double> holds = arguments[0].number())
      return arguments[*holds != 0 ? 1 : 2];
    if ((arguments[1] - arguments[2]).is_zero()) return arguments[1];
  }
  const bool takes_size =
      function.operation == Operation::absolute || function.operation == Operation::sign;
  if (takes_size && is_never_negative(arguments[0]))
    return function.operation == Operation::sign ? 1.0 : arguments[0];
  return Expression(Atom{Atom::Kind::call, std::move(arguments), Symbol::x, &function});
}

Expression call(std::string_view name, Arguments arguments) {
  return call(*find_function(name), std::move(arguments));
}

}  // namespace compacton::algebra
