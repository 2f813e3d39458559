#include "host/language/evaluator.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace compacton::language {
namespace {

using Operands = std::array<const double*, 3>;

/// A call of pow would cost ten times more. The states that formulas in x alone give keep its bits.
bool multiplies_out(const Node& step, const std::vector<Node>& steps) {
  if (step.function->name != "^" || (step.symbols & algebra::unknowns) == 0) return false;
  const Node& exponent = steps[step.operands[1]];
  return exponent.kind == Node::Kind::number && exponent.number >= 2 && exponent.number <= 8 &&
         exponent.number == std::round(exponent.number);
}

void compute(const Node& step, const std::vector<Node>& steps, const Operands& operands,
             std::span<double> into) {
  const auto [a, b, c] = operands;
  const auto combine = [&, first = a, second = b](auto operation) {
    std::transform(first, first + into.size(), second, into.begin(), operation);
  };
  if (step.kind == Node::Kind::add) return combine(std::plus());
  if (step.kind == Node::Kind::subtract) return combine(std::minus());
  if (step.kind == Node::Kind::multiply) return combine(std::multiplies());
  if (step.kind == Node::Kind::divide) return combine(std::divides());
  if (step.kind == Node::Kind::call && step.function->operation == kernels::Operation::absolute)
    return combine([](double value, double /*none*/) { return std::abs(value); });
  if (step.kind == Node::Kind::call && multiplies_out(step, steps)) {
    std::transform(a, a + into.size(), a, into.begin(), std::multiplies());
    for (int k = 2; k < *b; ++k)
      std::transform(a, a + into.size(), into.begin(), into.begin(), std::multiplies());
    return;
  }
  for (std::size_t i = 0; i < into.size(); ++i)
    into[i] = step.value(std::array{a[i], b[i], c[i]}.data());
}

}  // namespace

const std::vector<double>& Points::operator[](Symbol symbol) const {
  static const std::vector<double> none;
  if (is_known_to_algebra(symbol)) return values[static_cast<int>(symbol)];
  const auto found = other_jets.find(symbol);
  return found != other_jets.end() ? found->second : none;
}

double Points::at(Symbol symbol, std::size_t point) const {
  const std::vector<double>& own = (*this)[symbol];
  return own.empty() ? 0 : own[own.size() > 1 ? point : 0];
}

std::size_t Points::size() const {
  std::size_t most = 1;
  for (const std::vector<double>& own : values) most = std::max(most, own.size());
  for (const auto& [symbol, own] : other_jets) most = std::max(most, own.size());
  return most;
}

Evaluator::Evaluator(const Graph& graph, std::vector<Id> roots) : roots_(std::move(roots)) {
  const std::vector<Id> parts = graph.parts_of(roots_, Graph::Derivatives::multiplied_out);
  const auto renumber = [&](std::vector<Id>& ids) {
    for (Id& id : ids) id = static_cast<Id>(std::ranges::lower_bound(parts, id) - parts.begin());
  };
  for (const Id id : parts) renumber(steps_.emplace_back(graph[id]).operands);
  renumber(roots_);
}

/// A block of points at a time, which stays in the cache. What is the same at all of them is
/// computed once.
std::vector<std::vector<double>> Evaluator::all_at(const Points& points) const {
  const std::size_t count = points.size();
  const std::size_t block = std::min(count, std::clamp<std::size_t>(32768 / steps_.size(), 8, 256));
  Symbols varying = 0;
  for (int k = 0; k < algebra::symbol_count; ++k)
    varying |= points.values[k].size() > 1 ? just(static_cast<Symbol>(k)) : 0;
  for (const auto& [symbol, own] : points.other_jets)
    varying |= own.size() > 1 ? kind_of(symbol) : 0;
  std::vector<double> scratch(steps_.size() * block);
  std::vector<const double*> places(steps_.size());
  std::vector<std::vector<double>> results(roots_.size());
  for (std::vector<double>& result : results) result.reserve(count);
  for (std::size_t first = 0; first < count; first += block) {
    const std::size_t size = std::min(block, count - first);
    for (std::size_t k = 0; k < steps_.size(); ++k) {
      const Node& step = steps_[k];
      const auto symbol = static_cast<Symbol>(step.index);
      const bool varies = step.kind == Node::Kind::symbol
                              ? points[symbol].size() > 1
                              : (step.symbols & varying) != 0 && step.kind != Node::Kind::parameter;
      if (!varies && first > 0) continue;
      const std::span<double> own(&scratch[k * block], size);
      places[k] = own.data();
      Operands operands{own.data(), own.data(), own.data()};
      std::ranges::transform(step.operands, operands.begin(), [&](Id id) { return places[id]; });
      if (step.kind == Node::Kind::symbol) {
        if (varies) places[k] = &points[symbol][first];
        own[0] = points.at(symbol, 0);
      } else if (step.kind == Node::Kind::parameter && !points.parameters.empty()) {
        own[0] = points.parameters[step.index];
      } else {
        compute(step, steps_, operands, varies ? own : own.first(1));
      }
      if (!varies) std::ranges::fill(own, own[0]);
    }
    for (std::size_t k = 0; k < roots_.size(); ++k)
      results[k].insert(results[k].end(), places[roots_[k]], places[roots_[k]] + size);
  }
  return results;
}

}  // namespace compacton::language
