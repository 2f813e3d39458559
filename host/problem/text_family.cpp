// From the text of an equation to a built-in one where its terms are that, and otherwise to a
// program.
#include <algorithm>

#include "host/algebra/calculus.hpp"
#include "host/input/refuse.hpp"
#include "host/problem/added_terms.hpp"
#include "host/problem/k_equation.hpp"
#include "host/problem/recognition.hpp"
#include "host/problem/smoothing.hpp"
#include "host/problem/system_equation.hpp"
#include "host/problem/system_reading.hpp"
#include "host/problem/text_equation.hpp"

namespace compacton {
namespace {

using algebra::Expression;
using algebra::Symbol;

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

/// The key `flux` may still ask for the odd form.
template <class Law>
Law with_flux_key(Law law, const std::optional<Value>& flux) {
  if (flux && to_text(*flux) == "odd") law.flux = FluxKind::odd;
  return law;
}

/// Null if the terms are those of no built-in equation.
std::shared_ptr<Equation> built_in_for(const SortedTerms& terms, const LinearTerms& linear,
                                       const std::optional<Value>& flux) {
  if (const std::optional<PowerLaw> law = as_power_law(terms))
    return std::make_shared<KEquation>(linear, with_flux_key(*law, flux));
  // Beside u_xxt the same terms make Camassa and Holm's equation, whose waves are no compactons.
  if (linear.kappa != 0) return nullptr;
  const std::optional<LagrangianLaw> law = as_lagrangian(terms);
  return law ? lagrangian_equation(linear, with_flux_key(*law, flux)) : nullptr;
}

SortedTerms sources_in(const SortedTerms& terms) {
  return terms.with_each(
      [](const Expression& part) { return split_terms(part, algebra::unknowns).second; });
}

std::shared_ptr<const Equation> from_rewriting(const std::shared_ptr<const Rewriting>& rewriting,
                                               KeyValues& values, const LinearTerms& added) {
  const double width = values.number("smoothing");
  const SmoothedTerms rounded = smoothed(rewriting->terms, width > 0 ? width : 1);
  EquationText text{rewriting, rewriting->terms, width > 0 && rounded.before != Roughness::none,
                    rounded.before};
  SortedTerms terms = text.is_smoothed ? rounded.terms : rewriting->terms;
  LinearTerms linear = added;
  linear.kappa += rewriting->kappa;
  take_linear_terms(terms, linear);
  std::shared_ptr<Equation> built_in = built_in_for(terms, linear, std::nullopt);
  SortedTerms sources = sources_in(terms);
  if (built_in && !text.is_smoothed) {
    text.solved = built_in->own_terms();
    text.solved += sources;
    text.solved += rewriting->terms;  // What is in these and not in `terms` has joined `linear`.
    text.solved += terms.with_each([](const Expression& part) { return -part; });
    text.has_odd_twin =
        built_in->power_law()->stiffness && built_in->wave_traits().reverses_dispersion;
  }
  if (const std::optional<Value> flux = values.take("flux")) {
    values.require(
        "flux", built_in != nullptr,
        "applies only to the terms of a built-in equation. For an odd power, write abs(u)*u.");
    built_in = built_in_for(terms, linear, flux);
  }
  std::shared_ptr<Equation> equation = built_in;
  if (!built_in || !sources.is_zero())
    equation = std::make_shared<TextEquation>(
        linear, built_in ? sources += built_in->own_terms() : terms, domain_of(values), built_in);
  equation->text = std::make_shared<const EquationText>(std::move(text));
  return equation;
}

class HasOperator : public std::exception {};

/// Nothing unless it is one real equation, with no derivative beyond those of five points.
std::optional<TypedEquation> plain_equation(KeyValues& values) {
  const FieldNames names = values.fields();
  const auto parsed = language::parse(values.text("equation"), values.place("equation"),
                                      language::TextKind::equation);
  if (values.lattice() || names.all.size() > 1 || !parsed->later_equations.empty() ||
      !names.complex_at_start.empty())
    return std::nullopt;
  TypedEquation typed{.region = domain_of(values)};
  const language::Graph& graph = typed.graph;
  const auto no_operators = [&](const std::string& name, const std::vector<language::Id>& /*any*/) {
    if (values.symbol_named(name)) throw HasOperator();
    return std::optional<language::Id>();
  };
  typed.root = language::Reader(typed.graph, values,
                                {.field = names.all,
                                 .kind = language::TextKind::equation,
                                 .own_function = no_operators,
                                 .numbers = language::Numbers::complex})
                   .read(values.text("equation"), values.place("equation"));
  const auto is_plain = [](const language::Jet& jet) {
    return language::is_known_to_algebra(symbol_of(jet));
  };
  if (graph.is_complex(typed.root) || !std::ranges::all_of(jets_in(graph, {typed.root}), is_plain))
    return std::nullopt;
  return typed;
}

std::shared_ptr<const Equation> as_system(KeyValues& values, const LinearTerms& linear) {
  System system = read_system(values);
  const bool has_flux = values.take("flux").has_value();
  values.require(
      "flux", !has_flux,
      "applies only to the terms of a built-in equation. For an odd power, write abs(u)*u.");
  system.roughness = smooth(system, values.number("smoothing"));
  const LinearTerms added = unnamed_terms(values, linear);
  if (!(added.is_conservative() && added.kappa == 0) &&
      !add_linear_terms(system, {added.damping, 0.0, -added.nu, 0.0, added.mu}, added.kappa))
    refuse(values.place("equation"),
           "has no plain time derivative beside which mu, nu, kappa or damping could stand. Write "
           "their terms into it.");
  if (added.c0 != 0) move_frame(system, added.c0);
  return std::make_shared<SystemEquation>(std::move(system), added.c0, nullptr);
}

std::shared_ptr<const Equation> make_text(KeyValues& values, const LinearTerms& linear) {
  try {
    try {
      if (std::optional<TypedEquation> typed = plain_equation(values))
        return from_rewriting(rewriting_of(*std::move(typed)), values,
                              unnamed_terms(values, linear));
    } catch (const NeedsSystem&) {  // NOLINT(bugprone-empty-catch): it is read again, as a system.
    } catch (const HasOperator&) {  // NOLINT(bugprone-empty-catch)
    }
    return as_system(values, linear);
  } catch (const algebra::AlgebraError& error) {
    refuse(values.place("equation"), "{}.", error.what());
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
