// Values with a bound on their rounding, so that a comparison needs no guess at a tolerance.
#pragma once

#include "host/language/evaluator.hpp"

namespace compacton::language {

struct Rounded {
  double value = 0, error = 0;

  /// False if it is not finite.
  bool is_clearly_not_zero() const;
};

Rounded operator+(Rounded a, Rounded b);
Rounded operator-(Rounded a, Rounded b);
Rounded operator*(Rounded a, Rounded b);

/// Within rounding of a switch, its other branch may count as an error.
enum class AtSwitches { stay, may_flip };

/// Of every node of the graph, at one of the points.
std::vector<Rounded> rounded_values(const Graph& graph, const Points& points, std::size_t point,
                                    AtSwitches at_switches);

}  // namespace compacton::language
