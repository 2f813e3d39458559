// Expressions in x, t, u and its derivatives, as sums of products. Equal ones have equal parts, so
// what cancels on paper cancels here.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace compacton::algebra {

enum class Symbol { x, t, u, u_x, u_xx, u_xxx, u_xxxx, u_t, u_xt, u_xxt };

inline constexpr int symbol_count = static_cast<int>(Symbol::u_xxt) + 1;
inline constexpr int highest_derivative = 4;
/// u, differentiated so many times by x.
inline Symbol derivative_of_u(int order) {
  return static_cast<Symbol>(static_cast<int>(Symbol::u) + order);
}

/// A set of symbols, as bits.
using Symbols = unsigned;
constexpr Symbols just(Symbol symbol) {
  return 1U << static_cast<unsigned>(symbol);
}
inline constexpr Symbols rates = just(Symbol::u_t) | just(Symbol::u_xt) | just(Symbol::u_xxt);
inline constexpr Symbols slopes =
    just(Symbol::u_x) | just(Symbol::u_xx) | just(Symbol::u_xxx) | just(Symbol::u_xxxx);
inline constexpr Symbols unknowns = just(Symbol::u) | slopes | rates;

/// Of the highest derivative of u by x among them, or else 0.
inline int order_in(Symbols symbols) {
  int order = highest_derivative;
  while (order > 0 && (symbols & just(derivative_of_u(order))) == 0) --order;
  return order;
}

/// Says what is wrong, but not where.
class AlgebraError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Atom;
struct Function;

struct Factor {
  std::shared_ptr<const Atom> atom;
  double exponent;  ///< Whole, unless the atom is never negative.
};

struct Term {
  double coefficient;
  std::vector<Factor> factors = {};  ///< Sorted by their atoms.

  Symbols symbols() const;
};

class Expression {
 public:
  Expression(double number = 0);
  Expression(Symbol symbol);
  explicit Expression(Term term);
  explicit Expression(Atom atom);

  const std::vector<Term>& terms() const { return terms_; }
  bool is_zero() const { return terms_.empty(); }
  std::optional<double> number() const;
  Symbols symbols() const;
  bool uses(Symbols some) const { return (symbols() & some) != 0; }

  /// On paper, as far as their forms show.
  bool operator==(const Expression& other) const;
  Expression& operator+=(const Expression& other);

 private:
  std::vector<Term> terms_;  ///< Sorted by their factors.
};

/// What a product is made of: a symbol, a sum in brackets, a function's value, or a derivative by x
/// that has not been multiplied out.
struct Atom {
  enum class Kind { symbol, bracket, call, derivative };
  Kind kind;
  std::vector<Expression> arguments = {};
  Symbol symbol = Symbol::x;
  const Function* function = nullptr;
  int order = 0;
  Symbols symbols = 0;    ///< This and the next are filled in when it enters an expression.
  std::string text = {};  ///< Exact, so that it tells atoms apart.
};

/// These throw AlgebraError if the result would be too large.
Expression operator+(const Expression& a, const Expression& b);
Expression operator*(const Expression& a, const Expression& b);
Expression operator-(const Expression& a);
Expression operator-(const Expression& a, const Expression& b);
Expression operator/(const Expression& a, const Expression& b);
/// A fractional power of a negative number keeps its sign.
Expression power(const Expression& base, double exponent);
/// Also where only rounding keeps it from being so.
bool is_whole_exponent(double exponent);

/// As far as its form shows.
bool is_never_negative(const Expression& expression);

/// Of the function with this name.
bool is_call(const Atom& atom, std::string_view name);

/// The factors of a term that use any of these symbols, and then its coefficient and the others.
std::pair<Expression, Expression> split_factors(const Term& term, Symbols symbols);

/// The terms that use any of these symbols, and then the others.
std::pair<Expression, Expression> split_terms(const Expression& expression, Symbols symbols);

/// Builds it again, with those atoms replaced for which `replace` gives something.
Expression rebuilt(const Expression& expression,
                   const std::function<std::optional<Expression>(const Atom&)>& replace);

/// As a user would type it. With 17 digits it is exact.
std::string text_of(const Expression& expression, int digits = 6);

}  // namespace compacton::algebra
