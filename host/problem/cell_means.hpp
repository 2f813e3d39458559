// Coefficients that jump with x. A cell that holds the jump takes each side's share, so the answer
// does not depend on which grid point the jump is nearest to.
#pragma once

#include "host/language/agreement.hpp"
#include "host/problem/sorted_terms.hpp"

namespace compacton {

/// Puts each such coefficient into a function whose value is its argument's.
SortedTerms with_jumps_marked(SortedTerms terms, const language::Region& region);

/// Writes those functions out, as means over a cell of this width around x. With a width of zero,
/// it only takes them away.
algebra::Expression with_cell_means(const algebra::Expression& expression, double dx);

}  // namespace compacton
