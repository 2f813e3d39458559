#include "host/problem/recognition.hpp"

#include <algorithm>
#include <cmath>

#include "host/algebra/calculus.hpp"
#include "host/algebra/functions.hpp"

namespace compacton {
namespace {

using algebra::Expression;
using algebra::Symbol;

/// The exponent and the kind of a term that is a number times a flux of K(l,p).
struct PowerOfU {
  double coefficient = 0, exponent = 1;
  std::optional<FluxKind> kind = std::nullopt;  ///< Odd whole powers are of either.
};

std::optional<PowerOfU> as_power(const algebra::Term& term) {
  double exponent = 0;
  for (const algebra::Factor& factor : term.factors)
    exponent += factor.atom->text == "side(u)" ? 0 : factor.exponent;
  if (exponent < 1 || exponent > 16) return std::nullopt;
  const auto is_like = [&](const Expression& flux) {
    return (Expression(term) - flux * term.coefficient).is_zero();
  };
  const bool is_odd =
      is_like(Symbol::u * algebra::power(algebra::call("abs", {Symbol::u}), exponent - 1));
  const bool is_plain =
      exponent == std::round(exponent) && is_like(algebra::power(Symbol::u, exponent));
  if (!is_odd && !is_plain) return std::nullopt;
  return PowerOfU{
      term.coefficient, exponent,
      is_odd && is_plain ? std::nullopt : std::optional(is_odd ? FluxKind::odd : FluxKind::power)};
}

}  // namespace

void take_linear_terms(SortedTerms& terms, LinearTerms& linear) {
  const auto number_in = [&](int order) {
    for (const algebra::Term& term : terms.pointwise[order].terms()) {
      if (const std::optional<double> number = (Expression(term) / Symbol::u).number())
        return *number;
    }
    return 0.0;
  };
  const auto take = [&](int order) {
    const double number = number_in(order);
    terms.pointwise[order] += Expression(Symbol::u) * -number;
    return number;
  };
  linear.damping += take(0);
  linear.c0 -= take(1);
  if (linear.mu + number_in(4) >= 0) linear.mu += take(4);
  if (linear.nu - number_in(2) >= 0 || linear.mu > 0 || linear.kappa > 0) linear.nu -= take(2);
}

std::optional<PowerLaw> as_power_law(const SortedTerms& terms) {
  std::array<std::vector<PowerOfU>, algebra::highest_derivative + 1> powers;
  std::optional<FluxKind> kind;
  for (int order = 0; order <= algebra::highest_derivative; ++order) {
    for (const algebra::Term& term : terms.pointwise[order].terms()) {
      if ((term.symbols() & algebra::unknowns) == 0) continue;
      const std::optional<PowerOfU> power = as_power(term);
      if (!power || order % 2 == 0 || (kind && power->kind && kind != power->kind))
        return std::nullopt;
      if (power->kind) kind = power->kind;
      powers[order].push_back(*power);
    }
  }
  std::vector<PowerOfU>& convection = powers[1];
  if (!terms.flux.is_zero() || !terms.rest.is_zero() || convection.size() > 2 ||
      powers[3].size() > 1)
    return std::nullopt;
  std::sort(convection.begin(), convection.end(),
            [](const PowerOfU& a, const PowerOfU& b) { return a.exponent < b.exponent; });
  const PowerOfU dispersion = powers[3].empty() ? PowerOfU() : powers[3][0];
  if (convection.empty()) convection.push_back({0, dispersion.exponent});
  convection.resize(2, {0, 3});
  return PowerLaw{dispersion.exponent,    convection[0].exponent,         convection[0].coefficient,
                  dispersion.coefficient, kind.value_or(FluxKind::power), convection[1].coefficient,
                  convection[1].exponent};
}

/// Its u_xxx has the coefficient alpha m u^s u_x^(m-2), which tells the one member that it could
/// be.
std::optional<LagrangianLaw> as_lagrangian(const SortedTerms& terms) {
  if (terms.order() != 3 || has_derivative(terms.rest) ||
      (terms.flux.is_zero() && terms.rest.is_zero()))
    return std::nullopt;
  const SortedTerms own = terms.with_each(
      [](const Expression& part) { return split_terms(part, algebra::unknowns).first; });
  const Expression whole = own.whole();
  const Expression leading = partial_derivative(whole, Symbol::u_xxx);
  if (leading.terms().size() != 1 || own.pointwise[1].terms().size() > 1) return std::nullopt;
  const auto [slopes, in_u] = split_factors(leading.terms()[0], algebra::slopes);
  const double m = 2 + (slopes.number() ? 0 : slopes.terms()[0].factors[0].exponent);
  const std::optional<PowerOfU> density = as_power((in_u * Symbol::u).terms()[0]);
  const std::optional<PowerOfU> convection =
      own.pointwise[1].is_zero() ? PowerOfU{0, 3} : as_power(own.pointwise[1].terms()[0]);
  if (!density || !convection || m < 2 || m > 16 || std::fmod(m, 2) != 0 ||
      (density->exponent > 1 && density->exponent < 2))
    return std::nullopt;
  const LagrangianLaw law{convection->exponent + 1,
                          density->exponent - 1,
                          m,
                          density->coefficient / m,
                          density->kind.value_or(convection->kind.value_or(FluxKind::power)),
                          convection->coefficient * convection->exponent};
  return (lagrangian_equation({}, law)->own_terms().whole() - whole).is_zero() ? std::optional(law)
                                                                               : std::nullopt;
}

}  // namespace compacton
