// Terms that a key adds to any equation, and that make it a system if it was none.
#pragma once

#include "host/problem/equation_family.hpp"

namespace compacton {

/// Beside each rate, the sum over k of weights[k] times the field's k-th derivative.
std::shared_ptr<const Equation> with_added_terms(const std::shared_ptr<const Equation>& equation,
                                                 const std::vector<algebra::Expression>& weights,
                                                 std::string_view key, KeyValues& values);

/// With -mu6 u_6x, unless the text names that key itself.
std::shared_ptr<const Equation> with_sixth_order_viscosity(std::shared_ptr<const Equation> equation,
                                                           KeyValues& values);

}  // namespace compacton
