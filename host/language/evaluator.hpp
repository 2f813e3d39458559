// The values of formulas as typed, at many points.
#pragma once

#include "host/language/graph.hpp"

namespace compacton::language {

struct Points {
  /// By symbol. A single value holds at every point, and none means zero.
  std::array<std::vector<double>, algebra::symbol_count> values = {};
  std::span<const double> parameters = {};  ///< In place of the graph's own.
  std::map<Symbol, std::vector<double>> other_jets = {};

  std::vector<double>& operator[](Symbol symbol) {
    return is_known_to_algebra(symbol) ? values[static_cast<int>(symbol)] : other_jets[symbol];
  }
  const std::vector<double>& operator[](Symbol symbol) const;
  double at(Symbol symbol, std::size_t point) const;
  std::size_t size() const;
};

/// It keeps what it needs of the graph.
class Evaluator {
 public:
  Evaluator(const Graph& graph, std::vector<Id> roots);

  /// Of each root.
  std::vector<std::vector<double>> all_at(const Points& points) const;
  /// Of the first.
  std::vector<double> at(const Points& points) const { return std::move(all_at(points)[0]); }

 private:
  std::vector<Node> steps_;  ///< Their operands, and the roots, count along this list.
  std::vector<Id> roots_;
};

}  // namespace compacton::language
