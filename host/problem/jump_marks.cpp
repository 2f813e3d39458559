#include "host/problem/jump_marks.hpp"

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
    for (const auto& [text, product] : gathered) {
      const auto& [others, coefficient] = product;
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

}  // namespace

const algebra::Function plain_mean = mark_named("cell_mean");
const algebra::Function harmonic_mean = mark_named("harmonic_mean");

SortedTerms with_jumps_marked(SortedTerms terms, const language::Region& region) {
  const JumpMarker marker(region, terms.order());
  for (int order = 0; order <= algebra::highest_derivative; ++order)
    terms.pointwise[order] = marker.marked(terms.pointwise[order], order);
  terms.flux = marker.marked(terms.flux, 1);
  terms.rest = marker.marked(terms.rest, 0);
  return terms;
}

}  // namespace compacton
