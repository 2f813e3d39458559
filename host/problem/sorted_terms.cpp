#include "host/problem/sorted_terms.hpp"

#include <algorithm>

#include "host/algebra/calculus.hpp"

namespace compacton {
namespace {

using algebra::Atom;
using algebra::Expression;
using algebra::highest_derivative;
using algebra::just;
using algebra::Symbol;
using algebra::Term;

/// The factor beside a symbol, if the term is linear in it.
std::optional<Expression> beside(const Term& term, Symbol symbol) {
  const auto [own, factor] = split_factors(term, just(symbol));
  return (own - symbol).is_zero() ? std::optional(factor) : std::nullopt;
}

/// How many derivatives the term holds in all.
double derivatives_in(const Term& term) {
  double count = 0;
  for (const auto& [atom, exponent] : term.factors) {
    if (atom->kind == Atom::Kind::symbol && (atom->symbols & algebra::slopes) != 0)
      count += exponent * (static_cast<int>(atom->symbol) - static_cast<int>(Symbol::u));
  }
  return count;
}

/// Whether taking `part` away leaves nothing of those of its terms that hold so many derivatives.
bool cancels(const Expression& part, const Expression& from, int derivatives) {
  const Expression left = from - part;
  return std::none_of(part.terms().begin(), part.terms().end(), [&](const Term& term) {
    return derivatives_in(term) == derivatives &&
           (left + Expression(Term{1e100, term.factors})).terms().size() == left.terms().size();
  });
}

/// The usual rules integrate |u| and sign(u), but may leave a jump at any other switch.
bool switches_off_zero(const Expression& factor) {
  return std::ranges::any_of(switches_in(factor, just(Symbol::u)), [](const Atom* atom) {
    return is_call(*atom, "step") || is_call(*atom, "floor") ||
           !(atom->arguments[0] - Symbol::u).is_zero();
  });
}

/// The term is `factor` times u_x.
void take_in_pieces(const Term& term, const Expression& factor, Expression& pool,
                    SortedTerms& into) {
  const std::optional<Expression> primitive = integral_in_pieces(factor, Symbol::u);
  if (!primitive) return;
  pool = pool - Expression(term) - partial_derivative(*primitive, Symbol::x);
  into.pointwise[1] += *primitive;
}

/// Takes out each g(u) u_x..x that is the derivative of something pointwise, such as u^2 u_x.
void take_pointwise(Expression& pool, AcrossSwitches how, SortedTerms& into) {
  for (int order = highest_derivative; order > 0; --order) {
    for (const Term& term : std::vector(pool.terms())) {
      const std::optional<Expression> factor = beside(term, algebra::derivative_of_u(order));
      if (!factor || factor->uses(algebra::slopes) ||
          !is_smooth_in(split_factors(term, just(Symbol::x)).first, just(Symbol::x)))
        continue;
      if (how == AcrossSwitches::piece_by_piece && switches_off_zero(*factor)) {
        if (order == 1) take_in_pieces(term, *factor, pool, into);
        continue;
      }
      const std::optional<Expression> primitive = integral(*factor, Symbol::u);
      if (!primitive) continue;
      const Expression part = total_derivative(*primitive, order);
      if (!cancels(part, pool, order)) continue;
      pool = pool - part;
      into.pointwise[order] += *primitive;
    }
  }
  const auto [with_slopes, without] = split_terms(pool, algebra::slopes);
  into.pointwise[0] += without;
  pool = with_slopes;
}

/// The flux whose derivative this is, by parts from the highest order down.
std::optional<Expression> flux_of(Expression terms) {
  Expression flux;
  for (int order = highest_derivative; order > 1 && is_smooth_in(terms, just(Symbol::x)); --order) {
    const Symbol highest = algebra::derivative_of_u(order);
    const Expression factor = partial_derivative(terms, highest);
    const std::optional<Expression> part =
        factor.uses(just(highest)) ? std::nullopt
                                   : integral(factor, algebra::derivative_of_u(order - 1));
    if (!part) return std::nullopt;
    terms = terms - total_derivative(*part);
    flux += *part;
  }
  return terms.is_zero() ? std::optional(flux) : std::nullopt;
}

/// `pool` is multiplied out.
SortedTerms sorted_pool(Expression pool, AcrossSwitches how) {
  SortedTerms terms;
  take_pointwise(pool, how, terms);
  if (const std::optional<Expression> flux = flux_of(pool)) {
    terms.flux = *flux;
    return terms;
  }
  for (int derivatives = 2; derivatives <= 2 * highest_derivative; ++derivatives) {
    Expression alike;
    for (const Term& term : pool.terms()) {
      if (derivatives_in(term) == derivatives) alike += Expression(term);
    }
    const std::optional<Expression> flux = flux_of(alike);
    terms.flux += flux.value_or(0.0);
    if (flux) pool = pool - alike;
  }
  terms.rest = std::move(pool);
  return terms;
}

SortedTerms differentiated(const SortedTerms& terms) {
  SortedTerms result;
  std::copy(terms.pointwise.begin(), terms.pointwise.end() - 1, result.pointwise.begin() + 1);
  result.pointwise.back() +=
      total_derivative(terms.pointwise.back());  // Only a source gets this far.
  result.flux = total_derivative(terms.flux) + terms.rest;
  return result;
}

/// By the product rule, h f_x = (h f)_x - h_x f, and so on.
SortedTerms times(const Expression& h, const SortedTerms& terms) {
  SortedTerms result;
  for (int order = 0; order <= highest_derivative; ++order) {
    Expression factor = h;
    for (int k = 0; k <= order && !terms.pointwise[order].is_zero(); ++k) {
      result.pointwise[order - k] += factor * terms.pointwise[order];
      if (k < order) factor = total_derivative(factor) * (static_cast<double>(k - order) / (k + 1));
    }
  }
  result.flux = h * terms.flux;
  result.rest = h * terms.rest - total_derivative(h) * terms.flux;
  return result;
}

/// If the term is a function of x and t times one derivative that the user wrote.
std::optional<SortedTerms> as_written(const Term& term, AcrossSwitches how) {
  const bool has_u = (term.symbols() & algebra::unknowns) != 0;
  const auto [own, factor] = split_factors(term, has_u ? algebra::unknowns : just(Symbol::x));
  const std::vector<algebra::Factor>& parts = own.terms()[0].factors;
  if (parts.size() != 1 || parts[0].exponent != 1 || parts[0].atom->kind != Atom::Kind::derivative)
    return std::nullopt;
  const Expression h = expanded(factor);
  if (!is_smooth_in(h, just(Symbol::x))) return std::nullopt;
  SortedTerms terms = sorted(parts[0].atom->arguments[0], how);
  for (int k = 0; k < parts[0].atom->order; ++k) terms = differentiated(terms);
  return times(h, terms);
}

}  // namespace

SortedTerms& SortedTerms::operator+=(const SortedTerms& other) {
  for (int order = 0; order <= highest_derivative; ++order)
    pointwise[order] += other.pointwise[order];
  flux += other.flux;
  rest += other.rest;
  return *this;
}

SortedTerms SortedTerms::with_each(
    const std::function<Expression(const Expression&)>& change) const {
  SortedTerms changed{{}, change(flux), change(rest)};
  std::ranges::transform(pointwise, changed.pointwise.begin(), change);
  return changed;
}

bool SortedTerms::is_zero() const {
  return flux.is_zero() && rest.is_zero() && std::ranges::all_of(pointwise, &Expression::is_zero);
}

algebra::Symbols SortedTerms::symbols() const {
  algebra::Symbols all = flux.symbols() | rest.symbols();
  for (const Expression& part : pointwise) all |= part.symbols();
  return all;
}

int SortedTerms::order() const {
  int highest = std::max(algebra::order_in(rest.symbols()),
                         flux.uses(algebra::unknowns) ? 1 + algebra::order_in(flux.symbols()) : 0);
  for (int k = highest; k <= highest_derivative; ++k) {
    if (pointwise[k].uses(algebra::unknowns)) highest = k;
  }
  return highest;
}

Expression SortedTerms::whole() const {
  Expression sum = total_derivative(flux) + expanded(rest);
  for (int order = 0; order <= highest_derivative; ++order)
    sum += total_derivative(pointwise[order], order);
  return sum;
}

SortedTerms sorted(const Expression& terms, AcrossSwitches how) {
  SortedTerms result;
  Expression pool;
  for (const Term& term : terms.terms()) {
    if (const std::optional<SortedTerms> written = as_written(term, how)) {
      result += *written;
    } else {
      pool += expanded(Expression(term));
    }
  }
  result += sorted_pool(pool, how);
  // Terms of the last two kinds may together be a derivative of something pointwise.
  const Expression lower = total_derivative(result.flux) + result.rest;
  if (!is_smooth_in(result.flux, just(Symbol::x))) return result;
  const SortedTerms again = sorted_pool(lower, how);
  if (!again.flux.is_zero() || !again.rest.is_zero()) return result;
  result.flux = result.rest = 0.0;
  return result += again;
}

}  // namespace compacton
