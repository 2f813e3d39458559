#include "host/language/neighbours.hpp"

#include <fmt/format.h>

namespace compacton::language {
namespace {

/// A coefficient goes around a ring as the fields do, so that both sites of a bond see one value.
Id place_of_neighbour(Graph& graph, int shift, const Grid& lattice) {
  const Id x = graph.symbol(Symbol::x);
  const auto moved = [&](std::int64_t by) {
    return graph.plus(x, graph.number(static_cast<double>(by)));
  };
  if (lattice.has_ends) return moved(shift);
  const std::int64_t ahead = lattice.wrapped(shift);
  const Id stays = graph.call("<", {x, graph.number(lattice.x(lattice.points - ahead) - 0.5)});
  return graph.call("where", {stays, moved(ahead), moved(ahead - lattice.points)});
}

Id jet_of_neighbour(Graph& graph, Jet jet, int shift) {
  jet.shift += shift;
  if (std::abs(jet.shift) > farthest_neighbour)
    throw algebra::AlgebraError(
        fmt::format("this reaches a field {} sites away, and the limit is {}", std::abs(jet.shift),
                    farthest_neighbour));
  return graph.jet(jet);
}

}  // namespace

Id at_neighbour(Graph& graph, Id root, int shift, const Grid& lattice) {
  if (shift == 0) return root;
  std::map<Id, Id> made;
  for (const Id id : graph.parts_of({root}, Graph::Derivatives::as_typed)) {
    Node node = graph[id];
    for (Id& operand : node.operands) operand = made.at(operand);
    const std::vector<Id>& a = node.operands;
    if ((node.symbols & (algebra::unknowns | just(Symbol::x))) == 0) {
      made[id] = id;
    } else if (node.kind == Node::Kind::symbol) {
      const auto symbol = static_cast<Symbol>(node.index);
      made[id] = is_jet(symbol) ? jet_of_neighbour(graph, jet_of(symbol), shift)
                                : place_of_neighbour(graph, shift, lattice);
    } else if (node.kind == Node::Kind::complex) {
      made[id] = graph.complex(a[0], a[1]);
    } else {
      made[id] = node.function != nullptr ? graph.call(*node.function, a, node.is_lenient)
                                          : graph.apply(node.kind, a);
    }
  }
  return made.at(root);
}

}  // namespace compacton::language
