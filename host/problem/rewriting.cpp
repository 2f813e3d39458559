#include "host/problem/rewriting.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <mutex>

#include "host/algebra/calculus.hpp"
#include "host/language/conversion.hpp"
#include "host/problem/jump_marks.hpp"

namespace compacton {
namespace {

using algebra::AlgebraError;
using algebra::Atom;
using algebra::Expression;
using algebra::Symbol;
using algebra::Term;
using language::Comparison;
using language::Graph;
using language::Id;
using Finding = Comparison::Finding;
using Operator = language::Node::Kind;

constexpr algebra::Symbols changing_along_x = algebra::unknowns | just(Symbol::x);

/// Fills in the rate and kappa, and returns the other terms over that rate.
Expression without_time_derivatives(const Expression& equation, Rewriting& into) {
  auto [timed, others] = split_terms(equation, algebra::rates);
  timed = expanded(timed);
  if (timed.is_zero()) throw AlgebraError("it has no u_t. Write it as u_t + ... = 0");
  const Expression rate = partial_derivative(timed, Symbol::u_t);
  const Expression mixed = partial_derivative(timed, Symbol::u_xxt);
  if (rate.is_zero() || !is_smooth_in(timed, algebra::rates) || timed.uses(just(Symbol::u_xt)) ||
      rate.uses(algebra::rates) || mixed.uses(algebra::rates))
    throw NeedsSystem();
  into.kappa = mixed.is_zero() ? 0 : -mixed.terms()[0].coefficient / rate.terms()[0].coefficient;
  if (!(mixed + rate * into.kappa).is_zero()) throw NeedsSystem();
  if (into.kappa < 0)
    throw AlgebraError("it is ill-posed, since one wave has no inertia. Beside u_t, write - u_xxt");
  into.rate = rate;
  // A choice may hold other terms beside u_t.
  others += substituted(substituted(timed, Symbol::u_t, 0.0), Symbol::u_xxt, 0.0);
  return others / rate;
}

Id node_of(const SortedTerms& terms, Graph& graph) {
  const auto differentiated = [&](const Expression& inner, int order) {
    Id id = graph.of(inner);
    for (int k = 0; k < order && !inner.is_zero(); ++k) id = graph.derivative(id);
    return id;
  };
  Id sum = graph.apply(Operator::add, {differentiated(terms.flux, 1), graph.of(terms.rest)});
  for (int order = 0; order <= algebra::highest_derivative; ++order)
    sum = graph.apply(Operator::add, {sum, differentiated(terms.pointwise[order], order)});
  return sum;
}

/// The typed equation over its rate, and a claim of what that is.
struct Claim {
  Graph graph;
  Id typed, claimed;

  Claim(const Rewriting& rewriting, const SortedTerms& terms)
      : graph(rewriting.typed.graph),
        typed(graph.apply(Operator::divide, {rewriting.typed.root, graph.of(rewriting.rate)})),
        claimed(graph.apply(Operator::add,
                            {graph.of(Symbol::u_t - rewriting.kappa * Expression(Symbol::u_xxt)),
                             node_of(terms, graph)})) {}
};

void require_same_values(const Comparison& comparison) {
  if (comparison.finding != Finding::other_value) return;
  throw AlgebraError(fmt::format(
      "the program's rewriting of it is not the equation as typed{}{}, so nothing is run. That is "
      "the program's fault. Writing the terms in another way may avoid it",
      comparison.where.empty() ? "" : ", where ", comparison.where));
}

const Atom* derivative_among(const Term& term) {
  const auto found = std::ranges::find_if(
      term.factors, [](const algebra::Factor& factor) { return factor.atom->order > 0; });
  return found != term.factors.end() ? found->atom.get() : nullptr;
}

/// Each term keeps one derivative that may hold a spike, and the others are multiplied out.
Expression with_spikes_kept(const Expression& expression) {
  Expression sum;
  for (const Term& term : expression.terms()) {
    Term others = term;
    const auto kept = std::ranges::find_if(others.factors, [](const algebra::Factor& factor) {
      return factor.atom->order > 0 && factor.exponent == 1 &&
             !is_smooth_in(Expression(*factor.atom), changing_along_x);
    });
    Expression derivative = 1.0;
    if (kept != others.factors.end()) {
      derivative = with_arguments(*kept->atom, with_spikes_kept);
      others.factors.erase(kept);
    }
    sum += expanded(Expression(others)) * derivative;
  }
  return sum;
}

SortedTerms as_typed(const Term& term) {
  SortedTerms terms;
  const Expression kept = with_spikes_kept(Expression(term));
  for (const Term& part : kept.terms()) {
    const auto [own, factor] = split_factors(part, changing_along_x);
    const Atom* derivative = derivative_among(part);
    const bool stands_alone = derivative != nullptr && own.terms()[0].factors.size() == 1 &&
                              !has_derivative(derivative->arguments[0]);
    if (stands_alone && !derivative->arguments[0].uses(algebra::slopes)) {
      terms.pointwise[derivative->order] += factor * derivative->arguments[0];
    } else if (stands_alone && derivative->order == 1) {
      terms.flux += factor * derivative->arguments[0];
    } else {
      const bool is_pointwise = derivative == nullptr && (part.symbols() & algebra::slopes) == 0;
      (is_pointwise ? terms.pointwise[0] : terms.rest) += Expression(part);
    }
  }
  return terms;
}

/// A coefficient's spike makes the field's higher derivatives jump, and a spike times a jump has no
/// value.
void require_smooth_field_at_spike(const Term& term, int equation_order,
                                   const language::Region& region) {
  for (const algebra::Factor& factor : term.factors) {
    const Atom& atom = *factor.atom;
    if (atom.order == 0 || (atom.symbols & algebra::unknowns) != 0 ||
        (term.symbols() & algebra::unknowns) == 0)
      continue;
    Graph graph;
    Id derivative = graph.of(atom.arguments[0]);
    int spikes = 0;
    for (int k = 0; k < atom.order; ++k) {
      derivative = graph.derivative(derivative);
      spikes += spikes_in(graph, derivative, region) != 0 ? 1 : 0;
    }
    if (spikes > 0 && algebra::order_in(term.symbols()) + spikes >= equation_order)
      throw AlgebraError(fmt::format(
          "the term {} has no meaning, since the derivative of a jump meets a factor that jumps "
          "there too. Keep the coefficient inside the derivative, as in (h*u_x)_x, or round it off",
          text_of(Expression(term))));
  }
}

SortedTerms sorted_or_as_typed(const Term& term, int equation_order,
                               const language::Region& region) {
  const auto judged = [&](const SortedTerms& terms) {
    Graph graph;
    const Id typed = graph.of(Expression(term));
    const Id claimed = node_of(terms, graph);
    return compare_at_switches(std::move(graph), typed, claimed, region);
  };
  SortedTerms terms = sorted(Expression(term), AcrossSwitches::piece_by_piece);
  if (judged(terms).finding == Finding::same) return terms;
  require_smooth_field_at_spike(term, equation_order, region);
  terms = as_typed(term);
  const Comparison comparison = judged(terms);
  if (comparison.finding == Finding::same) return terms;
  throw AlgebraError(fmt::format(
      "the term {} has no meaning at {}, where the derivative of a jump is infinite and does not "
      "stand alone. Round the jump off, as with tanh",
      text_of(Expression(term)), comparison.where));
}

/// As in K(l,p) with an odd flux: no rule moves a corner across a derivative, so no search for
/// spikes need slow its sweeps.
bool keeps_corners_in_place(const Term& term) {
  const Expression whole(term);
  const std::vector<const Atom*> corners = switches_in(whole, ~0U);
  const auto is_of_u = [](const Atom* atom) {
    return (is_call(*atom, "abs") || is_call(*atom, "side")) &&
           (atom->arguments[0] - Symbol::u).is_zero();
  };
  const Atom* derivative = derivative_among(term);
  return corners.empty() || (std::ranges::all_of(corners, is_of_u) && derivative != nullptr &&
                             term.factors.size() == 1 && term.factors[0].exponent == 1 &&
                             !derivative->arguments[0].uses(algebra::slopes));
}

SortedTerms checked_terms(const Expression& others, Rewriting& rewriting) {
  const language::Region& region = rewriting.typed.region;
  const bool needs_search =
      !std::ranges::all_of(others.terms(), keeps_corners_in_place) ||
      !is_smooth_in(rewriting.rate, ~0U) ||
      (rewriting.typed.graph[rewriting.typed.root].switching != 0 && is_smooth_in(others, ~0U));
  const auto judged = [&](const SortedTerms& terms) {
    Claim claim(rewriting, terms);
    require_same_values(compare_values(claim.graph, claim.typed, claim.claimed, region));
    const Comparison comparison =
        needs_search
            ? compare_at_switches(std::move(claim.graph), claim.typed, claim.claimed, region)
            : Comparison();
    require_same_values(comparison);
    return comparison;
  };
  SortedTerms usual = sorted(others, AcrossSwitches::by_the_usual_rules);
  rewriting.defeats_usual_rules = judged(usual).finding != Finding::same;
  if (!rewriting.defeats_usual_rules && is_smooth_in(others, just(Symbol::u))) return usual;
  SortedTerms terms = sorted(others, AcrossSwitches::piece_by_piece);
  if (terms != usual && judged(terms).finding == Finding::same) return terms;
  if (!rewriting.defeats_usual_rules) return usual;
  Expression smooth;
  terms = {};
  for (const Term& term : others.terms()) {
    if (is_smooth_in(Expression(term), changing_along_x)) {
      smooth += Expression(term);
    } else {
      terms += sorted_or_as_typed(term, algebra::order_in(others.symbols()), region);
    }
  }
  terms += sorted(smooth, AcrossSwitches::piece_by_piece);
  const Comparison comparison = judged(terms);
  if (comparison.finding == Finding::same) return terms;
  throw AlgebraError(fmt::format(
      "at {} it differentiates a jump in a way that the program cannot keep. Keep u_t outside that "
      "derivative, or round the jump off, as with tanh",
      comparison.where));
}

}  // namespace

void Rewriting::check(const SortedTerms& solved, const language::Points& points) const {
  const Claim claim(*this, solved);
  require_same_values(compare_values(claim.graph, claim.typed, claim.claimed, points));
}

/// Most runs of a sweep share their equation, and each is resolved several times.
std::shared_ptr<const Rewriting> rewriting_of(TypedEquation typed) {
  constexpr std::size_t most_kept = 2048;
  static std::mutex mutex;
  static std::map<std::string, std::shared_ptr<const Rewriting>> kept;
  const auto [origin, length, t_start, t_end] = typed.region;
  std::string key = fmt::format("{} {} {} {} {} {}", typed.root, origin, length, t_start, t_end,
                                typed.graph.fingerprint());
  std::unique_lock lock(mutex);
  if (const auto found = kept.find(key); found != kept.end()) return found->second;
  lock.unlock();
  auto rewriting = std::make_shared<Rewriting>(Rewriting{std::move(typed), 0.0});
  const Expression others = without_time_derivatives(
      expression_of(rewriting->typed.graph, rewriting->typed.root), *rewriting);
  rewriting->terms = with_jumps_marked(checked_terms(others, *rewriting), rewriting->typed.region);
  lock.lock();
  if (kept.size() >= most_kept) kept.clear();
  return kept[std::move(key)] = std::move(rewriting);
}

}  // namespace compacton
