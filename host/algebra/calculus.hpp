// Derivatives and integrals of expressions.
#pragma once

#include "host/algebra/expression.hpp"

namespace compacton::algebra {

/// (expression)_x..x as the user wrote it, without multiplying it out. Throws AlgebraError beyond
/// the fourth derivative of u.
Expression bracket_derivative(const Expression& expression, int order);

/// With every such derivative multiplied out. The functions below need that of their arguments.
Expression expanded(const Expression& expression);

/// By x, on which u depends.
Expression total_derivative(const Expression& expression, int order = 1);
Expression partial_derivative(const Expression& expression, Symbol symbol);

/// Nothing unless each term is one of the few kinds that this knows.
std::optional<Expression> integral(const Expression& expression, Symbol symbol);

Expression substituted(const Expression& expression, Symbol symbol, const Expression& value);

/// False if it may jump or kink as these symbols change.
bool is_smooth_in(const Expression& expression, Symbols symbols);

}  // namespace compacton::algebra
