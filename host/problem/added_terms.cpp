#include "host/problem/added_terms.hpp"

#include <utility>

namespace compacton {
namespace {

using algebra::Expression;
using algebra::Symbol;
using language::Graph;
using language::Id;
using language::Jet;

/// A rough function of u and u_x, which stand for its arguments. Nothing if it is smooth.
std::optional<Expression> rough_function_of(const Graph& graph, const language::Node& node) {
  if (node.function == nullptr || (node.symbols & algebra::unknowns) == 0) return std::nullopt;
  if (node.function->name == "^" && node.is_lenient && graph[node.operands[1]].symbols == 0)
    return power(Symbol::u, graph[node.operands[1]].number);
  if (!node.is_switch() && !(node.is_lenient && node.function->name == "sqrt")) return std::nullopt;
  algebra::Arguments stand_ins{Symbol::u, Symbol::u_x};
  stand_ins.resize(node.operands.size());
  return call(*node.function, stand_ins);
}

}  // namespace

bool add_linear_terms(System& system, const std::vector<Expression>& weights, double kappa,
                      std::span<const double> levels) {
  Graph& graph = system.typed.graph;
  const std::vector<NamedField>& named = system.fields.named;
  bool is_taken = false;
  for (Id& equation : system.equations) {
    Id plain = graph.number(0);
    for (const SystemTerm& term : terms_of(graph, equation)) {
      if (term.order == 0 && is_pointwise(graph, term.inner))
        plain = graph.plus(plain, graph.times(graph.number(term.factor), term.inner));
    }
    for (int f = 0; f < system.fields.count(); ++f) {
      const NamedField* next = &system.fields.owner_of(f) + 1;
      const Id weight = graph.folded(graph.partial(plain, {f, 0, 1}));
      if (graph.is_zero(weight) || (next != named.data() + named.size() && next->is_rate)) continue;
      Id added = graph.times(graph.number(-kappa + 0.0), graph.jet({f, 2, 1}));
      for (int order = 0; order < std::ssize(weights); ++order)
        added = graph.plus(added, graph.times(graph.of(weights[order]), graph.jet({f, order})));
      if (!levels.empty())
        added = graph.plus(added, graph.times(graph.of(weights[0]), graph.number(0 - levels[f])));
      equation = graph.folded(graph.plus(equation, graph.times(weight, added)));
      is_taken = true;
    }
  }
  system.sum_up();
  return is_taken;
}

void move_frame(System& system, double speed) {
  Graph& graph = system.typed.graph;
  system.rewrite([&](Id root) {
    return graph.folded(root, [&](Jet jet) {
      if (jet.by_t == 0) return graph.jet(jet);
      return graph.plus(graph.jet(jet),
                        graph.times(graph.number(-speed), graph.jet({jet.field, jet.by_x + 1})));
    });
  });
}

Roughness smooth(System& system, double width) {
  Graph& graph = system.typed.graph;
  if ((graph[system.typed.root].switching & algebra::unknowns) == 0) return Roughness::none;
  Roughness roughness = Roughness::none;
  const auto rounded = [&](Id id) {
    const language::Node node = graph[id];
    const std::vector<Id>& a = node.operands;
    if (width > 0 && node.function != nullptr && node.function->is_choice() &&
        (graph[a[0]].symbols & algebra::unknowns) != 0)
      return graph.plus(
          a[2], graph.times(a[0], graph.apply(language::Node::Kind::subtract, {a[1], a[2]})));
    const std::optional<Expression> function = rough_function_of(graph, node);
    if (!function) return id;
    const SmoothedTerms result = smoothed({{*function}, {}, {}}, width > 0 ? width : 1);
    roughness = std::max(roughness, result.before);
    if (width == 0 || result.before == Roughness::none) return id;
    return graph.of(result.terms.pointwise[0], std::array{id, id, a[0], a.back()});
  };
  system.rewrite([&](Id root) { return graph.folded(graph.folded(root, {}, rounded)); });
  return roughness;
}

}  // namespace compacton
