// Every rule and equation from its textbook form, sharing no code with the engine. Slopes are
// evaluated, never recovered, and the Jacobian is a difference quotient.
#pragma once

#include <vector>

#include "compacton/value.hpp"

namespace reference {

/// With fixed steps. Empty if Newton fails.
std::vector<double> integrate_generally(const compacton::Parameters& parameters,
                                        std::vector<double> u);

}  // namespace reference
