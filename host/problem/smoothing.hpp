// Rounds off the corners and jumps that an equation has in its unknowns.
#pragma once

#include "host/problem/sorted_terms.hpp"

namespace compacton {

/// Newton's method passes a corner. It may fail where a term is steep, as at a jump or under a
/// root.
enum class Roughness { none, corners, steep };

struct SmoothedTerms {
  SortedTerms terms;
  Roughness before;
};

/// |a| becomes sqrt(a^2 + width^2), and the others follow from that.
SmoothedTerms smoothed(const SortedTerms& terms, double width);

}  // namespace compacton
