// An equation's terms, sorted by how the grid can take them. docs/equations.md has the three kinds.
#pragma once

#include <array>

#include "host/algebra/expression.hpp"

namespace compacton {

/// The sum over k of the k-th derivative of pointwise[k], plus (flux)_x, plus rest.
struct SortedTerms {
  std::array<algebra::Expression, algebra::highest_derivative + 1> pointwise;  ///< In u, x and t.
  algebra::Expression flux;  ///< With up to three derivatives.
  algebra::Expression rest;  ///< A derivative in it that could hold a spike is not multiplied out.

  bool operator==(const SortedTerms& other) const = default;
  SortedTerms& operator+=(const SortedTerms& other);
  SortedTerms with_each(
      const std::function<algebra::Expression(const algebra::Expression&)>& change) const;
  bool is_zero() const;
  algebra::Symbols symbols() const;
  /// Of the highest derivative of u.
  int order() const;
  /// Multiplied out.
  algebra::Expression whole() const;
};

/// How a factor of u_x is integrated across a switch in u, unless that is the corner of |u| itself.
enum class AcrossSwitches { by_the_usual_rules, piece_by_piece };

/// Moves each term as far up that list as algebra allows. What the user wrote as a derivative stays
/// one. Where a term jumps or kinks, the result may be another equation, so it must be checked.
SortedTerms sorted(const algebra::Expression& terms, AcrossSwitches how);

}  // namespace compacton
