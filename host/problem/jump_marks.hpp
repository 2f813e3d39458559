// Marks the coefficients that jump with x, so that a discretisation can take their means over a
// cell.
#pragma once

#include "host/language/agreement.hpp"
#include "host/problem/sorted_terms.hpp"

namespace compacton {

/// The value of each is its argument's. Across a jump, the highest derivative times its coefficient
/// stays continuous, as a heat flux does. So that coefficient's inverse is averaged, like
/// resistances in a row.
extern const algebra::Function plain_mean, harmonic_mean;

SortedTerms with_jumps_marked(SortedTerms terms, const language::Region& region);

}  // namespace compacton
