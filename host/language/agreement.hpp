// Checks by numbers that two formulas are the same function of x, t and the field. It shares the
// table of functions with the algebra, which it checks first, and none of the algebra's rules.
#pragma once

#include "host/language/evaluator.hpp"

namespace compacton::language {

/// Where and when a run takes place.
struct Region {
  double origin, length, t_start, t_end;
};

struct Comparison {
  enum class Finding {
    same,
    other_value,
    /// The derivative of a jump is a spike, Dirac's delta. The two have different ones.
    other_spike,
    /// A spike stands where it has no meaning, as in its square.
    meaningless_spike
  };

  Finding finding = Finding::same;
  std::string where = {};
  Symbols spikes_with = 0;  ///< The symbols along which the first formula was seen to have a spike.
};

/// At seeded random points of the region, with fields of many sizes. Throws AlgebraError if the
/// table of functions is at odds with itself.
Comparison compare_values(const Graph& graph, Id first, Id second, const Region& region);
Comparison compare_values(const Graph& graph, Id first, Id second, const Points& points);

/// On both sides of every switch that a search finds, and then the spikes at it.
Comparison compare_at_switches(Graph graph, Id first, Id second, const Region& region);

/// The symbols with which something that the formula differentiates jumps.
Symbols spikes_in(const Graph& graph, Id root, const Region& region);

}  // namespace compacton::language
