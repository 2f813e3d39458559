// The limit of values from grids that halve, with a bound on its error. docs/answers.md has the
// method.
#pragma once

#include <span>

#include "compacton/result.hpp"

namespace compacton {

/// What is known beside the values.
struct LadderChecks {
  double noise = 0;  ///< In the last value, from rounding and Newton's tolerance.
  /// The part of the last difference that is due to dt alone, and the order that it falls with.
  double step_part = 0, step_order = 2;
  double unevenness = 0;  ///< Of the last difference, where a grid or step is not exactly halved.
};

struct Limit {
  double value = not_applicable;  ///< NaN unless the differences shrink.
  double error = not_applicable;
  double order = not_applicable;
  bool is_at_floor = false;  ///< The differences are lost in the noise.
};

/// What a grid between the first two of three that halve should give, if the error is a power of
/// dx. `ratio` is its dx over that of the second.
double interpolate(std::span<const double, 3> values, double ratio);

/// `values` are three or more, coarsest first.
Limit extrapolate(std::span<const double> values, const LadderChecks& checks);

}  // namespace compacton
