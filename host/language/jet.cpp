#include "host/language/jet.hpp"

namespace compacton::language {
namespace {

using algebra::Symbol;

constexpr int x_orders = 16, t_orders = 4, shifts = 16;

}  // namespace

Symbol symbol_of(Jet jet) {
  if (jet.by_x >= x_orders) throw algebra::AlgebraError("this derivative is above the limit of 15");
  if (jet.by_t >= t_orders)
    throw algebra::AlgebraError("the time derivatives are of first and second order");
  if (jet.field == 0 && jet.shift == 0) {
    if (jet.by_t == 0 && jet.by_x <= algebra::highest_derivative)
      return algebra::derivative_of_u(jet.by_x);
    if (jet.by_t == 1 && jet.by_x <= 2)
      return static_cast<Symbol>(static_cast<int>(Symbol::u_t) + jet.by_x);
  }
  return static_cast<Symbol>(algebra::symbol_count + jet.shift + shifts / 2 +
                             shifts * (jet.by_x + x_orders * (jet.by_t + t_orders * jet.field)));
}

Jet jet_of(Symbol symbol) {
  const auto after = [symbol](Symbol first) {
    return static_cast<int>(symbol) - static_cast<int>(first);
  };
  if (symbol < Symbol::u_t) return {0, after(Symbol::u)};
  if (is_known_to_algebra(symbol)) return {0, after(Symbol::u_t), 1};
  const int code = after(Symbol::x) - algebra::symbol_count;
  return {code / (shifts * x_orders * t_orders), code / shifts % x_orders,
          code / (shifts * x_orders) % t_orders, code % shifts - shifts / 2};
}

algebra::Symbols kind_of(Symbol symbol) {
  if (is_known_to_algebra(symbol)) return just(symbol);
  const Jet jet = jet_of(symbol);
  return just(symbol_of({0, jet.by_x > 0 ? 1 : 0, jet.by_t > 0 ? 1 : 0}));
}

}  // namespace compacton::language
