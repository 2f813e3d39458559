#include "host/algebra/calculus.hpp"

#include <algorithm>

#include "host/algebra/functions.hpp"

namespace compacton::algebra {
namespace {

[[noreturn]] void refuse_fifth() {
  throw AlgebraError("this is a fifth derivative of u, and five points allow four at most");
}

bool holds_derivative(const Atom& atom) {
  return atom.text.find(")_") != std::string::npos;
}

/// The chain rule, given what each of the `moving` symbols changes by.
template <class ChangeOf>
Expression change_in(const Expression& expression, Symbols moving, const ChangeOf& change_of) {
  const auto of_atom = [&](const Atom& atom) {
    if (atom.kind == Atom::Kind::symbol) return change_of(atom.symbol);
    const auto inner = [&](std::size_t k) {
      return change_in(atom.arguments[k], moving, change_of);
    };
    if (atom.function == nullptr) return inner(0);
    // A choice must not multiply the branch that it leaves, which may be infinite.
    if (atom.function->is_choice())
      return call(*atom.function, {atom.arguments[0], inner(1), inner(2)});
    if (atom.arguments.size() > 1 && atom.arguments[1].uses(moving))
      throw AlgebraError("the second argument of " + atom.function->name + " must be a number");
    const Expression outer = atom.function->slope(atom.arguments);
    return outer.is_zero() ? outer : outer * inner(0);
  };
  Expression sum;
  for (const Term& term : expression.terms()) {
    for (std::size_t k = 0; k < term.factors.size(); ++k) {
      if ((term.factors[k].atom->symbols & moving) == 0) continue;
      Term rest = term;
      rest.coefficient *= rest.factors[k].exponent--;
      sum += Expression(std::move(rest)) * of_atom(*term.factors[k].atom);
    }
  }
  return sum;
}

/// Guesses that the term is a function of one of its atoms times that atom's derivative.
std::vector<Expression> guesses_for(const Term& term, Symbol symbol) {
  const Expression whole(term);
  std::vector<Expression> guesses{whole * symbol};
  for (const Factor& factor : term.factors) {
    const Atom& atom = *factor.atom;
    if ((atom.symbols & just(symbol)) == 0) continue;
    guesses.push_back(factor.exponent == -1
                          ? call("log", {Expression(atom)})
                          : Expression(Term{1, {{factor.atom, factor.exponent + 1}}}));
    if (atom.function != nullptr && atom.function->integral != nullptr)
      guesses.push_back(atom.function->integral(atom.arguments[0]));
    if (atom.function != nullptr && !atom.function->is_smooth())
      guesses.push_back(whole * atom.arguments[0]);
  }
  return guesses;
}

/// A guess serves if its derivative has the term in it. Any other terms are then integrated in
/// turn, which is integration by parts.
std::optional<Expression> integral_within(const Expression& expression, Symbol symbol, int depth) {
  const auto of_term = [&](const Term& term) -> std::optional<Expression> {
    const auto [moving, constant] = split_factors(term, just(symbol));
    std::vector<std::pair<Expression, Expression>> by_parts;
    for (const Expression& guess : guesses_for(moving.terms()[0], symbol)) {
      const Expression slope = partial_derivative(guess, symbol);
      Expression factor;
      for (const Term& part : slope.terms()) {
        const auto [own, other] = split_factors(part, just(symbol));
        if ((own - moving).is_zero()) factor += other;
      }
      // Dividing by a function of x could divide by zero.
      if (factor.is_zero() || !factor.number()) continue;
      const Expression rest = moving - slope / factor;
      if (rest.is_zero()) return constant * guess / factor;
      by_parts.emplace_back(guess / factor, rest);
    }
    for (std::size_t k = 0; k < by_parts.size() && depth > 0; ++k) {
      if (const std::optional<Expression> rest =
              integral_within(by_parts[k].second, symbol, depth - 1))
        return constant * (by_parts[k].first + *rest);
    }
    return std::nullopt;
  };
  Expression sum;
  for (const Term& term : expression.terms()) {
    const std::optional<Expression> part = of_term(term);
    if (!part) return std::nullopt;
    sum += *part;
  }
  return sum;
}

constexpr std::size_t most_pieces = 6;

/// Where `level` has the sign of `side`.
Expression on_one_side(const Expression& expression, const Expression& level, double side) {
  return rebuilt(expression, [&](const Atom& atom) -> std::optional<Expression> {
    if (atom.kind == Atom::Kind::symbol) return std::nullopt;
    for (const double way : {1.0, -1.0}) {
      if (atom.function == nullptr || atom.function->switches.level == nullptr ||
          atom.function->switches.repeats || !(atom.arguments[0] - level * way).is_zero())
        continue;
      return is_call(atom, "abs") ? level * side : call(*atom.function, {side * way});
    }
    return with_arguments(atom,
                          [&](const Expression& inner) { return on_one_side(inner, level, side); });
  });
}

void add_switches(const Expression& expression, Symbols symbols, std::vector<const Atom*>& found) {
  for (const Term& term : expression.terms()) {
    for (const Factor& factor : term.factors) {
      const Atom& atom = *factor.atom;
      if ((atom.symbols & symbols) == 0) continue;
      for (const Expression& argument : atom.arguments) add_switches(argument, symbols, found);
      if (atom.function != nullptr && atom.function->switches.level != nullptr &&
          std::ranges::count(found, atom.text, &Atom::text) == 0)
        found.push_back(&atom);
    }
  }
}

}  // namespace

Symbol raised_order(Symbol symbol) {
  if (symbol == Symbol::u_xxxx) refuse_fifth();
  if (symbol == Symbol::u_xxt) throw AlgebraError("the time derivatives are u_t and u_xxt");
  return static_cast<Symbol>(static_cast<int>(symbol) + 1);
}

Expression with_arguments(const Atom& atom,
                          const std::function<Expression(const Expression&)>& change) {
  Arguments arguments(atom.arguments.size());
  std::transform(atom.arguments.begin(), atom.arguments.end(), arguments.begin(), change);
  if (atom.order > 0) return bracket_derivative(arguments[0], atom.order);
  return atom.function != nullptr ? call(*atom.function, std::move(arguments)) : arguments[0];
}

Expression bracket_derivative(const Expression& expression, int order) {
  if (expression.uses(rates)) return total_derivative(expanded(expression), order);
  for (int k = highest_derivative; k >= 0 && k + order > highest_derivative; --k) {
    if (expression.uses(just(derivative_of_u(k)))) refuse_fifth();
  }
  if (!expression.uses(unknowns | just(Symbol::x))) return 0.0;
  if (order > highest_derivative) throw AlgebraError("a subscript has four x's at most");
  return Expression(
      Atom{.kind = Atom::Kind::derivative, .arguments = {expression}, .order = order});
}

bool has_derivative(const Expression& expression) {
  return std::ranges::any_of(expression.terms(), [](const Term& term) {
    return std::ranges::any_of(term.factors,
                               [](const Factor& one) { return holds_derivative(*one.atom); });
  });
}

Expression expanded(const Expression& expression) {
  return rebuilt(expression, [](const Atom& atom) -> std::optional<Expression> {
    if (!holds_derivative(atom)) return std::nullopt;
    return atom.order > 0 ? total_derivative(expanded(atom.arguments[0]), atom.order)
                          : with_arguments(atom, expanded);
  });
}

Expression total_derivative(const Expression& expression, int order) {
  if (order == 0) return expression;
  const auto change_of = [](Symbol symbol) {
    return symbol == Symbol::x ? Expression(1.0) : Expression(raised_order(symbol));
  };
  return total_derivative(change_in(expression, unknowns | just(Symbol::x), change_of), order - 1);
}

Expression partial_derivative(const Expression& expression, Symbol symbol) {
  return change_in(expression, just(symbol), [](Symbol /*only*/) { return Expression(1.0); });
}

std::optional<Expression> integral(const Expression& expression, Symbol symbol) {
  const Expression without_zeros = rebuilt(expression, [&](const Atom& atom) {
    const bool is_moving_sign = is_call(atom, "sign") && (atom.symbols & just(symbol)) != 0;
    return is_moving_sign ? std::optional(call("side", atom.arguments)) : std::nullopt;
  });
  return integral_within(without_zeros, symbol, 1);
}

std::optional<Expression> integral_in_pieces(const Expression& expression, Symbol symbol) {
  const std::vector<const Atom*> switches = switches_in(expression, just(symbol));
  if (switches.empty()) return integral(expression, symbol);
  const Expression level = switches[0]->arguments[0];
  const std::optional<double> slope = partial_derivative(level, symbol).number();
  if (!slope || switches[0]->function->switches.repeats || switches.size() > most_pieces)
    return std::nullopt;
  const Expression place = Expression(symbol) - level / *slope;
  Arguments pieces{call("step", {level})};
  for (const double side : {1.0, -1.0}) {
    const Expression piece = on_one_side(expression, level, side);
    const std::vector<const Atom*> left = switches_in(piece, just(symbol));
    if (left.size() >= switches.size()) return std::nullopt;
    const std::optional<Expression> part = integral_in_pieces(piece, symbol);
    if (!part) return std::nullopt;
    pieces.push_back(*part - substituted(*part, symbol, place));
  }
  return call("where", pieces);
}

Expression substituted(const Expression& expression, Symbol symbol, const Expression& value) {
  return rebuilt(expression, [&](const Atom& atom) -> std::optional<Expression> {
    if ((atom.symbols & just(symbol)) == 0) return std::nullopt;
    if (atom.kind == Atom::Kind::symbol) return value;
    return with_arguments(
        atom, [&](const Expression& inner) { return substituted(inner, symbol, value); });
  });
}

std::vector<const Atom*> switches_in(const Expression& expression, Symbols symbols) {
  std::vector<const Atom*> found;
  add_switches(expression, symbols, found);
  return found;
}

}  // namespace compacton::algebra
