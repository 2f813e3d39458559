// From a formula as typed to the algebra's sums of products. Parameters take their values here.
#pragma once

#include "host/language/graph.hpp"

namespace compacton::language {

/// Throws AlgebraError, also for a number in it that is not defined.
algebra::Expression expression_of(const Graph& graph, Id root);

}  // namespace compacton::language
