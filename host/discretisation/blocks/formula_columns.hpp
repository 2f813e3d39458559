// Puts formulas on a tape.
#pragma once

#include "host/discretisation/blocks/tape.hpp"
#include "host/language/graph.hpp"

namespace compacton {

/// How the derivatives in a formula are taken.
struct Differencing {
  /// They are multiplied out, and each jet takes so many points to a side. With 0 they stay as
  /// typed, and each is a difference between half cells.
  int reach = 0;
  bool is_on_faces = false;  ///< A face lies between its point and the next.

  auto operator<=>(const Differencing&) const = default;
};

/// Throws AlgebraError for a function that the kernels cannot make.
class FormulaColumns {
 public:
  struct Sources {
    std::function<Tape::Value(language::Jet, Differencing)> of_jet;
    /// The values of a formula in x alone.
    std::function<std::vector<double>(language::Id, Differencing)> in_x;
    double dx;
  };

  FormulaColumns(language::Graph& graph, Tape& tape, Sources sources)
      : graph_(&graph), tape_(&tape), sources_(std::move(sources)) {}

  Tape::Value of(language::Id id, Differencing how);

 private:
  bool is_fixed(language::Id id, Differencing how) const;
  Tape::Value computed(language::Id id, Differencing how);
  Tape::Value of_call(const language::Node& node, Differencing how);
  Tape::Value of_factor(language::Id id, language::Id other, Differencing how);
  Tape::Value of_choice(const language::Node& node, Differencing how);

  language::Graph* graph_;
  Tape* tape_;
  Sources sources_;
  std::map<std::pair<language::Id, Differencing>, Tape::Value> known_;
};

/// Whether it differentiates something that jumps or kinks, which must not be multiplied out.
bool has_rough_derivative(const language::Graph& graph, language::Id id);

}  // namespace compacton
