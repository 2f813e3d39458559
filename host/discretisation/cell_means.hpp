// A cell in which a coefficient jumps takes each side's share, so the answer does not depend on
// which grid point the jump is nearest to.
#pragma once

#include "host/algebra/expression.hpp"

namespace compacton {

/// Writes each marked coefficient as its mean over a cell of this width around x. With a width of
/// zero, it only takes the marks away.
algebra::Expression with_cell_means(const algebra::Expression& expression, double dx);

}  // namespace compacton
