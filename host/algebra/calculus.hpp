// Derivatives and integrals of expressions.
#pragma once

#include "host/algebra/expression.hpp"

namespace compacton::algebra {

/// The x derivative of u or of one of its derivatives. Throws AlgebraError if there is no such
/// symbol.
Symbol raised_order(Symbol symbol);

/// The atom, which is no symbol, with each of its arguments changed.
Expression with_arguments(const Atom& atom,
                          const std::function<Expression(const Expression&)>& change);

/// (expression)_x..x as the user wrote it, without multiplying it out. Throws AlgebraError beyond
/// the fourth derivative of u.
Expression bracket_derivative(const Expression& expression, int order);

/// Whether it holds such a derivative anywhere.
bool has_derivative(const Expression& expression);
/// With every such derivative multiplied out. The functions below need that of their arguments.
Expression expanded(const Expression& expression);

/// By x, on which u depends. Like every slope here, it leaves out the spike of a jump.
Expression total_derivative(const Expression& expression, int order = 1);
Expression partial_derivative(const Expression& expression, Symbol symbol);

/// Nothing unless each term is one of the few kinds that this knows.
std::optional<Expression> integral(const Expression& expression, Symbol symbol);
/// The same, taken on each side of every switch and joined without a jump.
std::optional<Expression> integral_in_pieces(const Expression& expression, Symbol symbol);

Expression substituted(const Expression& expression, Symbol symbol, const Expression& value);

/// The atoms that jump or kink as these symbols change, each once, and the innermost first.
std::vector<const Atom*> switches_in(const Expression& expression, Symbols symbols);
inline bool is_smooth_in(const Expression& expression, Symbols symbols) {
  return switches_in(expression, symbols).empty();
}

}  // namespace compacton::algebra
