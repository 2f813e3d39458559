#include "host/discretisation/blocks/formula_columns.hpp"

#include <algorithm>
#include <cmath>

namespace compacton {
namespace {

using algebra::Symbol;
using kernels::Operation;
using language::Graph;
using language::Id;
using NodeKind = language::Node::Kind;

}  // namespace

bool has_rough_derivative(const Graph& graph, Id id) {
  constexpr algebra::Symbols along_x = algebra::unknowns | just(Symbol::x);
  if ((graph[id].switching & along_x) == 0) return false;
  return std::ranges::any_of(graph.parts_of({id}, Graph::Derivatives::as_typed), [&](Id part) {
    return graph[part].kind == NodeKind::derivative && (graph[part].switching & along_x) != 0;
  });
}

bool FormulaColumns::is_fixed(Id id, Differencing how) const {
  return (*graph_)[id].symbols == just(Symbol::x) &&
         !(how.reach == 0 && has_rough_derivative(*graph_, id));
}

Tape::Value FormulaColumns::of(Id id, Differencing how) {
  if (is_fixed(id, how)) how.reach = std::min(how.reach, 1);
  if (const auto found = known_.find({id, how}); found != known_.end()) return found->second;
  const Tape::Value value =
      is_fixed(id, how) ? tape_->fixed(sources_.in_x(id, how)) : computed(id, how);
  return known_[{id, how}] = value;
}

Tape::Value FormulaColumns::computed(Id id, Differencing how) {
  if ((*graph_)[id].symbols == 0) return tape_->constant((*graph_)[graph_->folded(id)].number);
  const language::Node node = (*graph_)[id];
  const std::vector<Id>& a = node.operands;
  const auto inner = [&](int k) { return of(a[k], how); };
  switch (node.kind) {
    case NodeKind::symbol:
      return node.symbols == just(Symbol::t)
                 ? tape_->time()
                 : sources_.of_jet(language::jet_of(static_cast<Symbol>(node.index)), how);
    case NodeKind::negate:
      return tape_->sum({{inner(0), -1}});
    case NodeKind::add:
    case NodeKind::subtract:
      return tape_->sum({{inner(0), 1}, {inner(1), node.kind == NodeKind::add ? 1.0 : -1.0}});
    case NodeKind::multiply: {
      if (graph_->is_zero(a[0])) return inner(0);
      const Tape::Value first = of_factor(a[0], a[1], how);
      return tape_->multiply(first, of_factor(a[1], a[0], how));
    }
    case NodeKind::divide: {
      const Tape::Value above = inner(0);
      return tape_->apply(Operation::divide, above, inner(1));
    }
    case NodeKind::derivative: {
      if (how.reach > 0) return inner(1);
      WideStencil weights{};
      double* behind = &weights[kernels::blocks::most_reach - (how.is_on_faces ? 0 : 1)];
      behind[0] = -1 / sources_.dx;
      behind[1] = 1 / sources_.dx;
      return tape_->stencil(of(a[0], {0, !how.is_on_faces}), weights, 0);
    }
    default:
      return of_call(node, how);
  }
}

/// A flux passes a cell's two sides in series, so its coefficient takes their harmonic mean.
Tape::Value FormulaColumns::of_factor(Id id, Id other, Differencing how) {
  if (!how.is_on_faces || !is_fixed(id, how) || (*graph_)[id].switching == 0 ||
      ((*graph_)[other].symbols & algebra::slopes) == 0)
    return of(id, how);
  std::vector<double> means = sources_.in_x(id, how);
  const std::vector<double> inverses =
      sources_.in_x(graph_->apply(NodeKind::divide, {graph_->number(1), id}), how);
  for (std::size_t m = 0; m < means.size(); ++m) {
    if (means[m] * inverses[m] > 1 && std::isfinite(inverses[m])) means[m] = 1 / inverses[m];
  }
  return tape_->fixed(std::move(means));
}

/// Where a condition in x turns within a cell, its value is the share of that cell.
Tape::Value FormulaColumns::of_choice(const language::Node& node, Differencing how) {
  const Tape::Value share = of(node.operands[0], how);
  Tape::Value holds = of(node.operands[1], how);
  const Tape::Value fails = of(node.operands[2], how);
  if (is_fixed(node.operands[0], how) && graph_->is_condition(node.operands[0])) {
    const Tape::Value rest = tape_->sum({{share, -1}}, 1);
    const Tape::Value first = tape_->multiply(share, holds);
    const Tape::Value mean = tape_->sum({{first, 1}, {tape_->multiply(rest, fails), 1}});
    holds = tape_->apply(Operation::select, rest, mean, holds);
  }
  return tape_->apply(Operation::select, share, holds, fails);
}

Tape::Value FormulaColumns::of_call(const language::Node& node, Differencing how) {
  const algebra::Function& function = *node.function;
  const std::vector<Id>& a = node.operands;
  if (function.is_choice()) return of_choice(node, how);
  if (function.operation) return tape_->apply(*function.operation, of(a[0], how));
  if (function.name == "^" && (*graph_)[a[1]].symbols == 0) {
    const double exponent = *tape_->number_of(of(a[1], how));
    return tape_->power(of(a[0], how), exponent);
  }
  // A constant stays one, as some definitions need.
  algebra::Arguments stand_ins{Symbol::x, Symbol::t};
  stand_ins.resize(a.size());
  for (std::size_t k = 0; k < a.size(); ++k) {
    if ((*graph_)[a[k]].symbols == 0) stand_ins[k] = *tape_->number_of(of(a[k], how));
  }
  return of(graph_->of(function.definition(stand_ins), a), how);
}

}  // namespace compacton
