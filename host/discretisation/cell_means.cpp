#include "host/discretisation/cell_means.hpp"

#include <algorithm>

#include "host/algebra/calculus.hpp"
#include "host/problem/jump_marks.hpp"

namespace compacton {
namespace {

using algebra::call;
using algebra::Expression;
using algebra::Symbol;

Expression in_brackets(const Expression& expression) {
  return expression.number()
             ? expression
             : Expression(algebra::Atom{algebra::Atom::Kind::bracket, {expression}});
}

/// Between the cell's edges, what a switch compares is taken for straight.
Expression mean_over_cell(const Expression& coefficient, bool is_harmonic, double dx) {
  const auto at_edge = [&](const Expression& part, double side) {
    return in_brackets(substituted(part, Symbol::x, Expression(Symbol::x) + side * dx / 2));
  };
  Expression share = -1.0;  // Of the left side. It stays negative in a cell without a switch.
  std::vector<const algebra::Atom*> switches = switches_in(coefficient, just(Symbol::x));
  std::reverse(switches.begin(), switches.end());  // Where two flip, the inner one is the cause.
  for (const algebra::Atom* atom : switches) {
    if (!atom->function->switches.jumps) continue;
    Expression left = at_edge(atom->arguments[0], -1);
    Expression right = at_edge(atom->arguments[0], 1);
    const Expression rise = in_brackets(left - right);
    if (atom->function->switches.repeats) {
      const Expression whole = call("floor", {call("max", {left, right})});
      left = in_brackets(left - whole);
      right = in_brackets(right - whole);
    }
    share = call("where", {call("step", {-left * right}), left / rise, share});
  }
  share = in_brackets(share);
  const Expression left = at_edge(coefficient, -1);
  const Expression right = at_edge(coefficient, 1);
  Expression mean = share * left + in_brackets(1.0 - share) * right;
  if (is_harmonic) {
    const Expression crossed = share * right + in_brackets(1.0 - share) * left;
    mean = call("where", {call("step", {left * right}), left * right / crossed, mean});
  }
  return call("where", {call("step", {share}), mean, coefficient});
}

}  // namespace

Expression with_cell_means(const Expression& expression, double dx) {
  return rebuilt(expression, [dx](const algebra::Atom& atom) -> std::optional<Expression> {
    if (atom.text.find("_mean(") == std::string::npos) return std::nullopt;
    if (atom.function != &plain_mean && atom.function != &harmonic_mean)
      return with_arguments(atom,
                            [dx](const Expression& inner) { return with_cell_means(inner, dx); });
    return dx == 0 ? atom.arguments[0]
                   : mean_over_cell(atom.arguments[0], atom.function == &harmonic_mean, dx);
  });
}

}  // namespace compacton
