// An equation's terms, sorted by how the grid can take them. docs/equations.md has the three kinds.
#pragma once

#include <array>

#include "host/algebra/expression.hpp"

namespace compacton {

/// The sum over k of the k-th derivative of pointwise[k], plus (flux)_x, plus rest.
struct SortedTerms {
  std::array<algebra::Expression, algebra::highest_derivative + 1> pointwise;  ///< In u, x and t.
  algebra::Expression flux;  ///< With up to three derivatives.
  algebra::Expression rest;

  SortedTerms& operator+=(const SortedTerms& other);
  /// Multiplied out.
  algebra::Expression whole() const;
};

/// Moves each term as far up that list as algebra allows. What the user wrote as a derivative stays
/// one.
SortedTerms sorted(const algebra::Expression& terms);

}  // namespace compacton
