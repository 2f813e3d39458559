// The values of an expression at many points, with the system's maths library. The kernels have
// their own.
#pragma once

#include <array>
#include <vector>

#include "host/algebra/expression.hpp"

namespace compacton::algebra {

struct Points {
  std::vector<double> x;
  double t = 0;
  std::array<std::vector<double>, highest_derivative + 1> u = {};  ///< By order. Empty means zero.
};

/// The expression must be expanded, and hold no time derivative.
std::vector<double> values_at(const Expression& expression, const Points& points);

}  // namespace compacton::algebra
