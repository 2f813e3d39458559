// The ways in which a measurement makes one number of a formula on the ring. To add one, add it to
// the table in reductions.cpp.
#pragma once

#include <string>
#include <vector>

#include "host/domain/field_view.hpp"
#include "host/language/switches.hpp"

namespace compacton {

/// The grid's points, the one where the ring closes, and this many more on each side.
inline constexpr std::int64_t ring_margin = 3;

/// The `wanted` symbols on the grid and its margins, with derivatives from eleven points. The view
/// holds the whole state.
void fill_around(const FieldView& state, const std::vector<algebra::Symbol>& wanted,
                 language::Points& around);

struct RingFormula {
  language::Evaluator values;
  language::Switches switches;  ///< Those at a known place.

  RingFormula(const language::Graph& graph, language::Id root)
      : values(graph, {root}),
        switches(graph, {root}, just(algebra::Symbol::x), ~algebra::unknowns) {}
};

struct Reduction {
  std::string name;
  /// `around` comes from `fill_around`.
  double (*of)(const RingFormula& formula, const Grid& grid, const language::Points& around,
               double place);
  bool takes_place = false;
};

const std::vector<Reduction>& reductions();

}  // namespace compacton
