// From an equation as typed to sorted terms, which numbers show to be the same equation.
#pragma once

#include "host/language/agreement.hpp"
#include "host/problem/sorted_terms.hpp"

namespace compacton {

/// The left side less the right.
struct TypedEquation {
  language::Graph graph = {};
  language::Id root = 0;
  language::Region region{};
};

/// The typed equation is rate (u_t - kappa u_xxt + terms) = 0.
struct Rewriting {
  TypedEquation typed;
  algebra::Expression rate;
  double kappa = 0;
  SortedTerms terms = {};
  bool defeats_usual_rules = false;  ///< They would have made another equation of it.

  /// At these points. Throws AlgebraError unless `solved` could stand for `terms`.
  void check(const SortedTerms& solved, const language::Points& points) const;
};

/// Its time derivatives are not of that form.
struct NeedsSystem : std::exception {};

/// A term that the algebra would change stays as typed. Throws NeedsSystem, or AlgebraError, with
/// the term's name if it has no meaning on a grid.
std::shared_ptr<const Rewriting> rewriting_of(TypedEquation typed);

}  // namespace compacton
