#include "host/algebra/functions.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/algebra/jacobi.hpp"

namespace compacton::algebra {
namespace {

using kernels::Operation;
using std::numbers::pi;
using Args = const Arguments&;
using Numbers = const double*;
using Takes = Function::Takes;

Expression of(std::string_view name, const Expression& argument) {
  return call(name, {argument});
}

Expression flat(Args /*arguments*/) {
  return 0.0;
}

/// 0, and NaN where `a` is negative. The kernels' logarithm and arctangent would hide that.
Expression undefined_below_zero(const Expression& a) {
  return of("root", call("min", {a, 0.0}));
}

Expression arcsine(const Expression& a) {
  return 2.0 * of("atan", a / (1.0 + of("root", 1.0 - a * a))) + undefined_below_zero(1.0 - a * a);
}

double log_of_size(Numbers a) {
  return std::log(std::max(std::abs(*a), 0x1p-1022));
}

double power_that_keeps_the_sign(Numbers a) {
  return is_whole_exponent(a[1]) ? std::pow(a[0], std::round(a[1]))
                                 : std::copysign(std::pow(std::abs(a[0]), a[1]), a[0]);
}

double sign_or_zero(Numbers a) {
  return *a > 0 ? 1 : *a < 0 ? -1 : std::abs(*a);
}

/// A base that may be negative has a factor of its own, which keeps its sign and its zeros.
Expression general_power(Args a) {
  if (const std::optional<double> number = a[1].number()) return power(a[0], *number);
  if (is_never_negative(a[0]) && a[0].number() && !a[0].is_zero())
    return of("exp", a[1] * of("log", a[0]));
  const Expression is_even = 1.0 - of("step", call("mod", {a[1], 2.0}));
  const Expression is_negative = is_never_negative(a[0]) ? 0.0 : of("step", -a[0]);
  return a[0] * of("exp", (a[1] - 1.0) * of("log", a[0])) * (1.0 - 2.0 * is_negative * is_even);
}

Expression angle(Args a) {
  const auto& [y, x] = std::pair(a[0], a[1]);
  const Expression nonzero_x = call("where", {x, x, 1.0});
  return call("where", {of("step", of("abs", y) - of("abs", x)),
                        of("side", y) * (pi / 2) - of("atan", x / call("where", {y, y, 1.0})),
                        of("atan", y / nonzero_x) + of("step", -x) * of("side", y) * pi});
}

constexpr Switch at_zero{[](Numbers a) { return *a; }};
constexpr Switch at_equality{[](Numbers a) { return a[0] - a[1]; }};

Switch corner(Switch place) {
  return {place.level, place.repeats, false};
}

Function written_as(std::string name, double (*value)(Numbers), Expression (*definition)(Args),
                    double (*lenient_value)(Numbers) = nullptr) {
  return {std::move(name), 1, value, lenient_value, nullptr, std::nullopt, definition};
}

std::vector<Function> smooth_functions() {
  return {
      {.name = "exp",
       .value = [](Numbers a) { return std::exp(*a); },
       .slope = [](Args a) { return of("exp", a[0]); },
       .operation = Operation::exp,
       .integral = [](const Expression& a) { return of("exp", a); },
       .is_never_negative = true},
      {.name = "log",
       .value = [](Numbers a) { return std::log(*a); },
       .lenient_value = log_of_size,
       .slope = [](Args a) { return power(a[0], -1.0); },
       .operation = Operation::log,
       .integral = [](const Expression& a) { return a * of("log", a) - a; }},
      written_as(
          "ln", [](Numbers a) { return std::log(*a); }, [](Args a) { return of("log", a[0]); },
          log_of_size),
      written_as(
          "log2", [](Numbers a) { return std::log(*a) / std::numbers::ln2; },
          [](Args a) { return of("log", a[0]) * std::numbers::log2e; },
          [](Numbers a) { return log_of_size(a) * std::numbers::log2e; }),
      written_as(
          "log10", [](Numbers a) { return std::log10(*a); },
          [](Args a) { return of("log", a[0]) * std::numbers::log10e; },
          [](Numbers a) { return log_of_size(a) * std::numbers::log10e; }),
      written_as(
          "sqrt", [](Numbers a) { return std::sqrt(*a); }, [](Args a) { return power(a[0], 0.5); },
          [](Numbers a) { return std::copysign(std::sqrt(std::abs(*a)), *a); }),
      {.name = "root",  // A square root that is never lenient.
       .value = [](Numbers a) { return std::sqrt(*a); },
       .slope = [](Args a) { return 0.5 / of("root", a[0]); },
       .operation = Operation::square_root,
       .is_listed = false},
      {.name = "sin",
       .value = [](Numbers a) { return std::sin(*a); },
       .slope = [](Args a) { return of("cos", a[0]); },
       .operation = Operation::sin,
       .integral = [](const Expression& a) { return -of("cos", a); }},
      {.name = "cos",
       .value = [](Numbers a) { return std::cos(*a); },
       .slope = [](Args a) { return -of("sin", a[0]); },
       .operation = Operation::cos,
       .integral = [](const Expression& a) { return of("sin", a); }},
      written_as(
          "tan", [](Numbers a) { return std::tan(*a); },
          [](Args a) { return of("sin", a[0]) / of("cos", a[0]); }),
      {.name = "sinh",
       .value = [](Numbers a) { return std::sinh(*a); },
       .slope = [](Args a) { return of("cosh", a[0]); },
       .definition = [](Args a) { return (of("exp", a[0]) - 1.0 / of("exp", a[0])) * 0.5; },
       .integral = [](const Expression& a) { return of("cosh", a); }},
      {.name = "cosh",
       .value = [](Numbers a) { return std::cosh(*a); },
       .slope = [](Args a) { return of("sinh", a[0]); },
       .definition = [](Args a) { return (of("exp", a[0]) + 1.0 / of("exp", a[0])) * 0.5; },
       .integral = [](const Expression& a) { return of("sinh", a); },
       .is_never_negative = true},
      {.name = "tanh",
       .value = [](Numbers a) { return std::tanh(*a); },
       .slope = [](Args a) { return power(of("sech", a[0]), 2.0); },
       .definition = [](Args a) { return 1.0 - 2.0 / (of("exp", a[0] * 2.0) + 1.0); },
       .integral = [](const Expression& a) { return of("log", of("cosh", a)); }},
      // Not 1 / cosh, whose derivatives would be one overflow over another.
      {.name = "sech",
       .value = [](Numbers a) { return 1 / std::cosh(*a); },
       .slope = [](Args a) { return -of("sech", a[0]) * of("tanh", a[0]); },
       .definition = [](Args a) { return 1.0 / of("cosh", a[0]); },
       .is_never_negative = true},
      {.name = "erf",
       .value = [](Numbers a) { return std::erf(*a); },
       .slope = [](Args a) { return of("exp", -a[0] * a[0]) * (2 * std::numbers::inv_sqrtpi); },
       .operation = Operation::erf}};
}

std::vector<Function> inverse_functions() {
  return {{.name = "asin",
           .value = [](Numbers a) { return std::asin(*a); },
           .slope = [](Args a) { return 1.0 / of("root", 1.0 - a[0] * a[0]); },
           .definition = [](Args a) { return arcsine(a[0]); }},
          written_as(
              "acos", [](Numbers a) { return std::acos(*a); },
              [](Args a) { return pi / 2 - of("asin", a[0]); }),
          {.name = "atan",
           .value = [](Numbers a) { return std::atan(*a); },
           .slope = [](Args a) { return 1.0 / (1.0 + a[0] * a[0]); },
           .operation = Operation::atan},
          {.name = "atan2",
           .arity = 2,
           .value = [](Numbers a) { return std::atan2(a[0], a[1]); },
           .definition = angle,
           .switches = at_zero},
          {.name = "asinh",
           .value = [](Numbers a) { return std::asinh(*a); },
           .slope = [](Args a) { return 1.0 / of("root", a[0] * a[0] + 1.0); },
           .definition =
               [](Args a) {
                 return of("side", a[0]) *
                        of("log", of("abs", a[0]) + of("root", a[0] * a[0] + 1.0));
               }},
          {.name = "acosh",
           .value = [](Numbers a) { return std::acosh(*a); },
           .slope = [](Args a) { return 1.0 / of("root", a[0] * a[0] - 1.0); },
           .definition =
               [](Args a) {
                 return of("log", a[0] + of("root", a[0] * a[0] - 1.0)) +
                        undefined_below_zero(a[0] - 1.0);
               }},
          {.name = "atanh",
           .value = [](Numbers a) { return std::atanh(*a); },
           .slope = [](Args a) { return 1.0 / (1.0 - a[0] * a[0]); },
           .definition =
               [](Args a) {
                 return (of("log", 1.0 + a[0]) - of("log", 1.0 - a[0])) * 0.5 +
                        undefined_below_zero(1.0 - a[0] * a[0]);
               }}};
}

std::vector<Function> elliptic_functions() {
  return {{.name = "sn",
           .arity = 2,
           .value = [](Numbers a) { return jacobi_values(a[0], a[1]).sn; },
           .slope = [](Args a) { return call("cn", a) * call("dn", a); },
           .definition = [](Args a) { return jacobi_series(a[0], a[1]).sn; }},
          {.name = "cn",
           .arity = 2,
           .value = [](Numbers a) { return jacobi_values(a[0], a[1]).cn; },
           .slope = [](Args a) { return -call("sn", a) * call("dn", a); },
           .definition = [](Args a) { return jacobi_series(a[0], a[1]).cn; }},
          {.name = "dn",
           .arity = 2,
           .value = [](Numbers a) { return jacobi_values(a[0], a[1]).dn; },
           .slope = [](Args a) { return -a[1] * call("sn", a) * call("cn", a); },
           .definition = [](Args a) { return jacobi_series(a[0], a[1]).dn; }},
          written_as(
              "ellipk", [](Numbers a) { return quarter_period(*a); },
              [](Args /*a*/) -> Expression {
                throw AlgebraError("here the m of ellipk must be one number");
              })};
}

std::vector<Function> functions_with_switches() {
  return {{.name = "abs",
           .value = [](Numbers a) { return std::abs(*a); },
           .slope = [](Args a) { return of("side", a[0]); },
           .operation = Operation::absolute,
           .switches = corner(at_zero),
           .is_never_negative = true},
          {.name = "sign",
           .value = sign_or_zero,
           .slope = flat,
           .definition = [](Args a) { return of("step", a[0]) - of("step", -a[0]); },
           .switches = at_zero},
          {.name = "sgn",
           .value = sign_or_zero,
           .definition = [](Args a) { return of("sign", a[0]); },
           .switches = at_zero},
          {.name = "side",  // A sign that is never zero, so that its square is 1.
           .value = [](Numbers a) { return std::copysign(1.0, *a); },
           .slope = flat,
           .operation = Operation::sign,
           .switches = at_zero,
           .is_listed = false},
          {.name = "step",
           .value = [](Numbers a) { return *a > 0 ? 1.0 : 0.0; },
           .slope = flat,
           .operation = Operation::step,
           .switches = at_zero,
           .is_never_negative = true,
           .is_condition = true},
          {.name = "where",
           .arity = 3,
           .value = [](Numbers a) { return a[0] != 0 ? a[1] : a[2]; },
           .slope = flat,
           .operation = Operation::select},
          {.name = "min",
           .arity = 2,
           .value = [](Numbers a) { return std::min(a[0], a[1]); },
           .definition =
               [](Args a) {
                 return call("where", {of("step", a[0] - a[1]), a[1], a[0]});
               },
           .switches = corner(at_equality),
           .takes = Takes::many},
          {.name = "max",
           .arity = 2,
           .value = [](Numbers a) { return std::max(a[0], a[1]); },
           .definition =
               [](Args a) {
                 return call("where", {of("step", a[0] - a[1]), a[0], a[1]});
               },
           .switches = corner(at_equality),
           .takes = Takes::many},
          {.name = "floor",
           .value = [](Numbers a) { return std::floor(*a); },
           .slope = flat,
           .operation = Operation::floor,
           .switches = {at_zero.level, true}},
          {.name = "rint",
           .value = [](Numbers a) { return std::floor(*a + 0.5); },
           .definition = [](Args a) { return of("floor", a[0] + 0.5); },
           .switches = {[](Numbers a) { return *a + 0.5; }, true}},
          {.name = "mod",
           .arity = 2,
           .value = [](Numbers a) { return a[0] - a[1] * std::floor(a[0] / a[1]); },
           .definition = [](Args a) { return a[0] - a[1] * of("floor", a[0] / a[1]); },
           .switches = {[](Numbers a) { return a[0] / a[1]; }, true}}};
}

/// As they are for real numbers. host/language/complex_parts.cpp has them for the others.
std::vector<Function> parts_of_numbers() {
  return {written_as(
              "real", [](Numbers a) { return *a; }, [](Args a) { return a[0]; }),
          written_as(
              "conj", [](Numbers a) { return *a; }, [](Args a) { return a[0]; }),
          written_as(
              "imag", [](Numbers /*a*/) { return 0.0; }, flat),
          {.name = "arg",
           .value = [](Numbers a) { return *a < 0 ? pi : 0; },
           .definition = [](Args a) { return of("step", -a[0]) * pi; },
           .switches = at_zero}};
}

Function sum_of_many(std::string name, Takes takes) {
  return {.name = std::move(name),
          .arity = 2,
          .value = [](Numbers a) { return a[0] + a[1]; },
          .definition = [](Args a) { return a[0] + a[1]; },
          .takes = takes};
}

template <class Holds>
Function condition(const char* sign, Expression (*definition)(Args),
                   Switch switches = at_equality) {
  return {.name = sign,
          .arity = 2,
          .value = [](Numbers a) { return Holds()(a[0], a[1]) ? 1.0 : 0.0; },
          .definition = definition,
          .switches = switches,
          .is_condition = true,
          .is_listed = false};
}

Expression above(Args a) {
  return of("step", a[0] - a[1]);
}

Expression below(Args a) {
  return of("step", a[1] - a[0]);
}

/// The last two join conditions.
std::vector<Function> operators() {
  return {sum_of_many("sum", Takes::many),
          sum_of_many("avg", Takes::many_and_averages),
          {.name = "^",
           .arity = 2,
           .value = [](Numbers a) { return std::pow(a[0], a[1]); },
           .lenient_value = power_that_keeps_the_sign,
           .definition = general_power,
           .is_listed = false},
          condition<std::greater<>>(">", above),
          condition<std::less<>>("<", below),
          condition<std::greater_equal<>>(">=", [](Args a) { return 1.0 - below(a); }),
          condition<std::less_equal<>>("<=", [](Args a) { return 1.0 - above(a); }),
          condition<std::not_equal_to<>>("!=", [](Args a) { return above(a) + below(a); }),
          condition<std::equal_to<>>("==", [](Args a) { return 1.0 - (above(a) + below(a)); }),
          condition<std::logical_and<>>("&&", [](Args a) { return a[0] * a[1]; }, {}),
          condition<std::logical_or<>>("||", [](Args a) { return a[0] + a[1] - a[0] * a[1]; }, {})};
}

std::vector<Function> list_functions() {
  std::vector<Function> all;
  for (const auto list : {smooth_functions, inverse_functions, elliptic_functions,
                          functions_with_switches, parts_of_numbers, operators})
    std::ranges::move(list(), std::back_inserter(all));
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
  if (function.slope == nullptr) return function.definition(arguments);
  std::vector<double> numbers;
  for (const Expression& argument : arguments) {
    if (argument.number()) numbers.push_back(*argument.number());
  }
  if (numbers.size() == arguments.size()) return function.lenient(numbers.data());
  if (function.is_choice()) {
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
