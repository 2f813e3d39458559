#include "host/problem/cell_means.hpp"

#include <ranges>

#include "host/algebra/calculus.hpp"

namespace compacton {
namespace {

using algebra::call;
using algebra::Expression;
using algebra::Symbol;

algebra::Function mark_named(std::string name) {
  return {.name = std::move(name),
          .value = [](const double* a) { return *a; },
          .slope = [](const algebra::Arguments& /*a*/) { return Expression(1.0); }};
}

/// Across a jump, the highest derivative times its coefficient stays continuous, as a heat flux
/// does. So that coefficient's inverse is averaged, like resistances in a row.
const algebra::Function plain_mean = mark_named("cell_mean");
const algebra::Function harmonic_mean = mark_named("harmonic_mean");

class JumpMarker {
 public:
  JumpMarker(const language::Region& region, int equation_order)
      : region_(region), equation_order_(equation_order) {}

  /// It stands under `outer` derivatives.
  Expression marked(const Expression& expression, int outer) const {
    if (is_smooth_in(expression, just(Symbol::x))) return expression;
    std::map<std::string, std::pair<Expression, Expression>> gathered;
    for (const algebra::Term& term : expression.terms()) {
      algebra::Term coefficient{term.coefficient};
      Expression others = 1.0;
      for (const auto& [atom, exponent] : term.factors) {
        if (atom->order > 0) {
          others =
              others * with_arguments(*atom, [&, order = atom->order](const Expression& inner) {
                return marked(inner, outer + order);
              });
        } else if ((atom->symbols & algebra::unknowns) != 0 ||
                   (atom->symbols & just(Symbol::x)) == 0) {
          others = others * Expression(algebra::Term{1, {{atom, exponent}}});
        } else {
          coefficient.factors.push_back({atom, exponent});
        }
      }
      gathered.try_emplace(text_of(others, 17), others, 0.0).first->second.second +=
          Expression(coefficient);
    }
    Expression sum;
    bool has_jump = false;
    for (const auto& [others, coefficient] : std::views::values(gathered)) {
      const bool leads = others.uses(algebra::unknowns) &&
                         outer + algebra::order_in(others.symbols()) == equation_order_ &&
                         equation_order_ > 0;
      const bool is_marked = jumps(coefficient);
      has_jump = has_jump || is_marked || has_derivative(others);
      sum += others *
             (is_marked ? call(leads ? harmonic_mean : plain_mean, {coefficient}) : coefficient);
    }
    return has_jump ? sum : expression;
  }

 private:
  bool jumps(const Expression& coefficient) const {
    language::Graph graph;
    return !is_smooth_in(coefficient, just(Symbol::x)) &&
           spikes_in(graph, graph.derivative(graph.of(coefficient)), region_) != 0;
  }

  language::Region region_;
  int equation_order_;
};

Expression in_brackets(const Expression& expression) {
  return expression.number()
             ? expression
             : Expression(algebra::Atom{algebra::Atom::Kind::bracket, {expression}});
}

/// Between the cell's edges, what a switch compares is taken for straight.
Expression mean_over_cell(const Expression& coefficient, bool is_harmonic, double dx) {
  const auto at_edge = [&](const Expression& part, double side) {
    return in_brackets(substituted(part, Symbol::x, Expression(Symbol::x) + side * dx / 2));
  };
  Expression share = -1.0;  // Of the left side. It stays negative in a cell without a switch.
  for (const algebra::Atom* atom :
       switches_in(coefficient, just(Symbol::x)) | std::views::reverse) {
    if (!atom->function->switches.jumps) continue;
    Expression left = at_edge(atom->arguments[0], -1);
    Expression right = at_edge(atom->arguments[0], 1);
    const Expression rise = in_brackets(left - right);
    if (atom->function->switches.repeats) {
      const Expression whole = call("floor", {call("max", {left, right})});
      left = in_brackets(left - whole);
      right = in_brackets(right - whole);
    }
    share = call("where", {call("step", {-left * right}), left / rise, share});
  }
  share = in_brackets(share);
  const Expression left = at_edge(coefficient, -1);
  const Expression right = at_edge(coefficient, 1);
  Expression mean = share * left + in_brackets(1.0 - share) * right;
  if (is_harmonic) {
    const Expression crossed = share * right + in_brackets(1.0 - share) * left;
    mean = call("where", {call("step", {left * right}), left * right / crossed, mean});
  }
  return call("where", {call("step", {share}), mean, coefficient});
}

}  // namespace

SortedTerms with_jumps_marked(SortedTerms terms, const language::Region& region) {
  const JumpMarker marker(region, terms.order());
  for (int order = 0; order <= algebra::highest_derivative; ++order)
    terms.pointwise[order] = marker.marked(terms.pointwise[order], order);
  terms.flux = marker.marked(terms.flux, 1);
  terms.rest = marker.marked(terms.rest, 0);
  return terms;
}

Expression with_cell_means(const Expression& expression, double dx) {
  return rebuilt(expression, [dx](const algebra::Atom& atom) -> std::optional<Expression> {
    if (atom.text.find("_mean(") == std::string::npos) return std::nullopt;
    if (atom.function != &plain_mean && atom.function != &harmonic_mean)
      return with_arguments(atom,
                            [dx](const Expression& inner) { return with_cell_means(inner, dx); });
    return dx == 0 ? atom.arguments[0]
                   : mean_over_cell(atom.arguments[0], atom.function == &harmonic_mean, dx);
  });
}

}  // namespace compacton
