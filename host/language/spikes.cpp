#include "host/language/spikes.hpp"

#include <algorithm>
#include <cmath>

#include "host/language/switches.hpp"

namespace compacton::language {
namespace {

const Spike meaningless{{NAN}};

Spike sum_of_spikes(Spike a, const Spike& b, double sign_of_b) {
  a.resize(std::max(a.size(), b.size()));
  for (std::size_t k = 0; k < b.size(); ++k) a[k] = a[k] + Rounded{sign_of_b} * b[k];
  return a;
}

Rounded jump_of(Id id, const AroundSwitch& values) {
  const Rounded near = values.after[id] - values.before[id];
  const double far = values.far_after[id].value - values.far_before[id].value;
  if (!is_jump(near.value, far, 16 * near.error)) return {};
  return {near.value, near.error + std::abs(far - near.value)};
}

}  // namespace

SpikeFinder::SpikeFinder(Graph& graph, const std::vector<Id>& roots)
    : graph_(&graph), parts_(graph.parts_of(roots, Graph::Derivatives::as_typed)) {
  std::map<Id, std::size_t> longest;  // Of the spikes that a node could have.
  const auto prepare = [&](Id factor, std::size_t count) {
    std::vector<Id>& slopes = slopes_of_[factor];
    try {
      while (slopes.size() < count)
        slopes.push_back(slopes.empty() ? factor : graph.slope(slopes.back()));
    } catch (const algebra::AlgebraError&) {
      return;  // Such a high derivative of u has no symbol, and `times` says so if it is needed.
    }
  };
  for (const Id id : parts_) {
    const Node node = graph[id];
    const std::vector<Id>& a = node.operands;
    std::size_t& own = longest[id];
    for (const Id operand : a) own = std::max(own, longest[operand]);
    if (node.kind == Node::Kind::derivative && (node.switching & ~just(Symbol::t)) != 0) ++own;
    if (node.kind == Node::Kind::multiply) {
      prepare(a[0], longest[a[1]]);
      prepare(a[1], longest[a[0]]);
    }
    if (node.kind == Node::Kind::divide && longest[a[0]] > 0) {
      inverses_[a[1]] = graph.apply(Node::Kind::divide, {graph.number(1), a[1]});
      prepare(inverses_[a[1]], longest[a[0]]);
    }
  }
}

/// f times the k-th derivative of the delta is the sum over j of (-1)^j C(k, j) f^(j) times its
/// (k - j)-th.
Spike SpikeFinder::times(const Spike& spike, Id factor, const AroundSwitch& values) const {
  if (spike.empty()) return {};
  const std::vector<Id>& slopes = slopes_of_.at(factor);
  if (slopes.size() < spike.size()) return meaningless;
  Spike product(spike.size());
  for (std::size_t k = 0; k < spike.size(); ++k) {
    double binomial = 1;
    for (std::size_t j = 0; j <= k; ++j) {
      Rounded slope = values.before[slopes[j]];
      slope.error += std::abs(values.far_before[slopes[j]].value - slope.value);
      product[k - j] = product[k - j] + Rounded{binomial} * slope * spike[k];
      binomial *= -static_cast<double>(k - j) / static_cast<double>(j + 1);
    }
  }
  return product;
}

Spike SpikeFinder::of_node(Id id, const std::map<Id, Spike>& known,
                           const AroundSwitch& values) const {
  const Node& node = (*graph_)[id];
  const std::vector<Id>& a = node.operands;
  const auto inner = [&](int k) -> const Spike& { return known.at(a[k]); };
  switch (node.kind) {
    case Node::Kind::derivative: {
      Spike spike = inner(0);
      const bool may_jump = (node.switching & ~just(Symbol::t)) != 0;
      if (may_jump) spike.insert(spike.begin(), jump_of(a[0], values));
      return spike;
    }
    case Node::Kind::negate:
      return sum_of_spikes({}, inner(0), -1);
    case Node::Kind::add:
    case Node::Kind::subtract:
      return sum_of_spikes(inner(0), inner(1), node.kind == Node::Kind::add ? 1 : -1);
    case Node::Kind::multiply:
      if (!inner(0).empty() && !inner(1).empty()) return meaningless;
      return inner(0).empty() ? times(inner(1), a[0], values) : times(inner(0), a[1], values);
    case Node::Kind::divide:
      if (!inner(1).empty()) return meaningless;
      return inner(0).empty() ? Spike() : times(inner(0), inverses_.at(a[1]), values);
    default:
      if (node.function != nullptr && node.function->is_choice() && inner(0).empty())
        return inner(values.before[a[0]].value != 0 ? 1 : 2);
      return std::ranges::all_of(a, [&](Id one) { return known.at(one).empty(); }) ? Spike()
                                                                                   : meaningless;
  }
}

std::map<Id, Spike> SpikeFinder::spikes_at(const AroundSwitch& values) const {
  std::map<Id, Spike> spikes;
  for (const Id id : parts_) {
    Spike spike = of_node(id, spikes, values);
    while (!spike.empty() && spike.back().value == 0) spike.pop_back();
    spikes[id] = std::move(spike);
  }
  return spikes;
}

}  // namespace compacton::language
