// Complex formulas, as pairs of real ones. A graph hands over whatever has a complex operand.
#pragma once

#include "host/language/graph.hpp"

namespace compacton::language {

Id complex_arithmetic(Graph& graph, Node::Kind kind, const std::vector<Id>& operands);
/// Throws AlgebraError for a function that takes real numbers alone.
Id complex_call(Graph& graph, const algebra::Function& function, const std::vector<Id>& arguments);

/// |z|^exponent without a root, if `base` is the modulus of a complex z. So |z|^2 is smooth.
std::optional<Id> power_of_modulus(Graph& graph, Id base, Id exponent);

}  // namespace compacton::language
