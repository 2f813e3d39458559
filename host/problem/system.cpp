#include "host/problem/system.hpp"

#include <algorithm>
#include <bit>

namespace compacton {
namespace {

using language::Graph;
using language::Id;
using language::Jet;
using NodeKind = language::Node::Kind;

std::optional<Jet> jet_at(const Graph& graph, Id id) {
  const auto symbol = static_cast<algebra::Symbol>(graph[id].index);
  if (graph[id].kind != NodeKind::symbol || !language::is_jet(symbol)) return std::nullopt;
  return language::jet_of(symbol);
}

/// A product of numbers and of whole powers of jets.
struct Monomial {
  double factor = 1;
  std::map<Id, double> powers;

  bool take(const Graph& graph, Id id) {
    const language::Node& node = graph[id];
    const auto number = [&](int k) {
      const language::Node& operand = graph[node.operands[k]];
      return operand.kind == NodeKind::number ? operand.number : 0;
    };
    if (node.kind == NodeKind::multiply)
      return take(graph, node.operands[0]) && take(graph, node.operands[1]);
    if (node.kind == NodeKind::number || node.kind == NodeKind::negate) {
      factor *= node.kind == NodeKind::number ? node.number : -1;
      return node.operands.empty() || take(graph, node.operands[0]);
    }
    const bool is_power = node.function != nullptr && node.function->name == "^";
    const Id base = is_power ? node.operands[0] : id;
    const double exponent = is_power ? number(1) : 1;
    powers[base] += exponent;
    return jet_at(graph, base) && exponent > 0 && exponent == std::round(exponent);
  }
};

/// u^n u_x as the derivative of a power, which keeps its mass and the scheme's order.
std::optional<SystemTerm> as_derivative(Graph& graph, Id id) {
  Monomial product;
  if (!product.take(graph, id) || product.powers.size() != 2) return std::nullopt;
  for (const auto& [base, exponent] : product.powers) {
    const auto slope = product.powers.find(graph.slope(base));
    if (jet_at(graph, base)->by_x == 0 && slope != product.powers.end() && slope->second == 1)
      return SystemTerm{product.factor / (exponent + 1), 1,
                        graph.call("^", {base, graph.number(exponent + 1)})};
  }
  return std::nullopt;
}

void add_terms(Graph& graph, const SystemTerm& whole, std::vector<SystemTerm>& terms) {
  const language::Node node = graph[whole.inner];
  const auto add = [&](int k, double factor, int order = 0) {
    add_terms(graph, {whole.factor * factor, whole.order + order, node.operands[k]}, terms);
  };
  const auto is_number = [&](int k) { return graph[node.operands[k]].kind == NodeKind::number; };
  const auto number = [&](int k) { return graph[node.operands[k]].number; };
  if (node.kind == NodeKind::number && (node.number == 0 || whole.order > 0)) return;
  if (node.kind == NodeKind::add || node.kind == NodeKind::subtract) {
    add(0, 1);
    return add(1, node.kind == NodeKind::add ? 1 : -1);
  }
  if (node.kind == NodeKind::negate) return add(0, -1);
  if (node.kind == NodeKind::derivative) return add(0, 1, 1);
  if (node.kind == NodeKind::multiply && is_number(0)) return add(1, number(0));
  if (node.kind == NodeKind::multiply && is_number(1)) return add(0, number(1));
  if (node.kind == NodeKind::divide && is_number(1)) return add(0, 1 / number(1));
  SystemTerm own{1, 0, whole.inner};
  if (std::optional<Jet> jet = jet_at(graph, whole.inner)) {
    own.order = std::exchange(jet->by_x, 0);
    own.inner = graph.jet(*jet);
  } else if (node.kind == NodeKind::multiply) {
    own = as_derivative(graph, whole.inner).value_or(own);
  }
  terms.push_back({whole.factor * own.factor, whole.order + own.order, own.inner});
}

}  // namespace

bool System::has_constraints() const {
  return std::ranges::any_of(equations, [this](Id root) { return !has_rates(root); });
}

int System::order() const {
  Graph own = graph();
  int highest = 0;
  for (const Id root : equations) {
    // The slope of a jump is zero, so its jets do not show that derivative.
    for (const SystemTerm& term : terms_of(own, root)) highest = std::max(highest, term.order);
  }
  for (const Jet& jet : jets_in(graph(), equations)) highest = std::max(highest, jet.by_x);
  return highest;
}

int System::held_sites() const {
  return is_lattice && ends ? static_cast<int>((*ends)[0].size()) / fields.count() : 0;
}

void System::rewrite(const std::function<Id(Id)>& change) {
  for (Id& equation : equations) equation = change(equation);
  for (Nonlocal& one : nonlocal) one.argument = change(one.argument);
  sum_up();
}

void System::sum_up() {
  typed.root = typed.graph.number(0);
  for (const Id root : equations) typed.root = typed.graph.plus(typed.root, root);
  for (const Nonlocal& one : nonlocal) typed.root = typed.graph.plus(typed.root, one.argument);
  for (int side = 0; ends && side < 2; ++side) {
    for (const EndCondition& one : (*ends)[side])
      typed.root = typed.graph.plus(typed.root, one.root);
  }
}

std::vector<SystemTerm> terms_of(Graph& graph, Id sum) {
  std::vector<SystemTerm> terms;
  add_terms(graph, {1, 0, sum}, terms);
  return terms;
}

Id differentiated(Graph& graph, Id id, int order) {
  for (int k = 0; k < order; ++k) id = graph.derivative(id);
  return id;
}

std::vector<Jet> jets_in(const Graph& graph, std::vector<Id> roots) {
  std::vector<Jet> jets;
  for (const Id id : graph.parts_of(std::move(roots), Graph::Derivatives::multiplied_out)) {
    if (const std::optional<Jet> jet = jet_at(graph, id)) jets.push_back(*jet);
  }
  return jets;
}

bool is_pointwise(const Graph& graph, Id id) {
  return std::ranges::none_of(graph.parts_of({id}, Graph::Derivatives::as_typed), [&](Id part) {
    const language::Node& node = graph[part];
    return node.kind == NodeKind::derivative ? (node.symbols & algebra::unknowns) != 0 ||
                                                   (node.switching & just(algebra::Symbol::x)) != 0
                                             : jet_at(graph, part).value_or(Jet()).by_x > 0;
  });
}

double lone_rate_weight(Graph& graph, Id equation, int field) {
  double weight = 0;
  for (const SystemTerm& term : terms_of(graph, equation)) {
    if ((graph[term.inner].symbols & algebra::rates) == 0) continue;
    if (term.order > 0 || jet_at(graph, term.inner) != Jet{field, 0, 1}) return 0;
    weight += term.factor;
  }
  return weight;
}

/// The best choice for each set of equations, given to the first fields.
std::optional<std::vector<int>> equations_of_fields(int count,
                                                    const std::function<int(int, int)>& suits) {
  struct Choice {
    int score = -1;
    std::vector<int> equations;
  };
  std::vector<Choice> best(std::size_t{1} << count);
  best[0].score = 0;
  for (unsigned taken = 0; taken + 1 < best.size(); ++taken) {
    const int field = std::popcount(taken);
    for (int equation = 0; equation < count && best[taken].score >= 0; ++equation) {
      if ((taken >> equation & 1U) != 0 || suits(equation, field) == 0) continue;
      Choice& next = best[taken | 1U << equation];
      const int score =
          best[taken].score + 16 * suits(equation, field) + (equation == field ? 1 : 0);
      if (score <= next.score) continue;
      next = {score, best[taken].equations};
      next.equations.push_back(equation);
    }
  }
  return best.back().score >= 0 ? std::optional(best.back().equations) : std::nullopt;
}

}  // namespace compacton
