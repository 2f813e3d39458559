// From the text of an equation to a built-in one where its terms are that, and otherwise to a
// program.
#include <algorithm>

#include "host/algebra/calculus.hpp"
#include "host/algebra/functions.hpp"
#include "host/input/refuse.hpp"
#include "host/model/k_equation.hpp"
#include "host/model/text_equation.hpp"

namespace compacton {
namespace {

using algebra::Expression;
using algebra::Symbol;

/// Divides by the coefficient of u_t, and returns that of -u_xxt.
double take_time_derivatives(Expression& equation) {
  const auto [timed, others] = split_terms(equation, algebra::rates);
  const Expression rate = partial_derivative(expanded(timed), Symbol::u_t);
  const Expression mixed = partial_derivative(expanded(timed), Symbol::u_xxt);
  if (rate.is_zero()) throw algebra::AlgebraError("it has no u_t. Write it as u_t + ... = 0");
  if (timed.uses(just(Symbol::u_xt)) || rate.uses(algebra::rates) || mixed.uses(algebra::rates))
    throw algebra::AlgebraError(
        "it must be linear in u_t and u_xxt, and hold no other time derivative");
  const double kappa =
      mixed.is_zero() ? 0 : -mixed.terms()[0].coefficient / rate.terms()[0].coefficient;
  if (!(mixed + rate * kappa).is_zero())
    throw algebra::AlgebraError(
        "the coefficient of u_xxt must be a constant multiple of that of u_t");
  if (kappa < 0)
    throw algebra::AlgebraError(
        "it is ill-posed, since one wave has no inertia. Beside u_t, write - u_xxt");
  equation = others / rate;
  return kappa;
}

/// Moves the terms with a constant coefficient of u into `linear`, unless that would be ill-posed
/// alone.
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

/// The exponent and the kind of a term that is a number times a flux of K(l,p).
struct PowerOfU {
  double coefficient = 0, exponent = 1;
  std::optional<FluxKind> kind = std::nullopt;  ///< Odd whole powers are of either.
};

std::optional<PowerOfU> as_power(const algebra::Term& term) {
  double exponent = 0;
  for (const algebra::Factor& factor : term.factors)
    exponent += factor.atom->text == "sign(u)" ? 0 : factor.exponent;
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

/// If the terms in u are those of K(l,p).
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

/// The keys that the text names are its own business, and add no term.
LinearTerms unnamed_terms(KeyValues& values, LinearTerms linear) {
  for (const auto& [key, term] : {std::pair("c0", &linear.c0),
                                  {"mu", &linear.mu},
                                  {"nu", &linear.nu},
                                  {"kappa", &linear.kappa},
                                  {"damping", &linear.damping}}) {
    if (values.was_named(key)) *term = 0;
  }
  return linear;
}

std::shared_ptr<const Equation> from_terms(Expression whole, KeyValues& values,
                                           LinearTerms linear) {
  linear.kappa += take_time_derivatives(whole);
  SortedTerms terms = sorted(whole);
  take_linear_terms(terms, linear);
  std::optional<PowerLaw> law = as_power_law(terms);
  SortedTerms sources;
  for (int order = 0; order <= algebra::highest_derivative; ++order)
    sources.pointwise[order] = split_terms(terms.pointwise[order], algebra::unknowns).second;
  if (const std::optional<Value> flux = values.take("flux")) {
    values.require("flux", law.has_value(),
                   "applies only to the terms of K(l,p). For an odd power, write abs(u)*u.");
    if (to_text(*flux) == "odd") law->flux = FluxKind::odd;
  }
  if (!law) return programmed(linear, std::move(terms), nullptr, values);
  auto built_in = std::make_shared<KEquation>(linear, *law);
  const auto is_zero = [](const Expression& source) { return source.is_zero(); };
  if (std::all_of(sources.pointwise.begin(), sources.pointwise.end(), is_zero)) return built_in;
  return programmed(linear, sources += built_in->terms(), built_in, values);
}

std::shared_ptr<const Equation> make_text(KeyValues& values, const LinearTerms& linear) {
  const std::string place = values.place("equation");
  const Expression whole = algebra::parse_equation(values.text("equation"), place, values);
  try {
    return from_terms(whole, values, unnamed_terms(values, linear));
  } catch (const algebra::AlgebraError& error) {
    refuse(place, "{}.", error.what());
  }
}

}  // namespace

std::shared_ptr<const Equation> frozen(LinearTerms linear, const SortedTerms& terms, double x,
                                       double t) {
  SortedTerms held{{}, terms.flux, terms.rest};
  try {
    for (const int order : {1, 3})
      held.pointwise[order] =
          substituted(substituted(terms.pointwise[order], Symbol::x, x), Symbol::t, t);
  } catch (const algebra::AlgebraError&) {
    return nullptr;  // A coefficient is infinite there.
  }
  take_linear_terms(held, linear);
  const std::optional<PowerLaw> law = as_power_law(held);
  return law ? std::make_shared<KEquation>(linear, *law) : nullptr;
}

EquationFamily text_family() {
  return {"", {}, make_text};
}

}  // namespace compacton
