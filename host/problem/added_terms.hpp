// What keys such as mu, c0 and smoothing do to a system.
#pragma once

#include "host/problem/equation.hpp"

namespace compacton {

/// Beside the rate of each field u: the sum over k of weights[k] times its k-th derivative, less
/// kappa u_xxt. Of second order in time, that field is u_t. False if no equation can take them.
/// With `levels`, weights[0] takes each real field's distance from its level.
bool add_linear_terms(System& system, const std::vector<algebra::Expression>& weights,
                      double kappa = 0, std::span<const double> levels = {});

/// Makes every d/dt into d/dt - speed d/dx.
void move_frame(System& system, double speed);

/// Rounds off corners and jumps in the fields, unless the width is 0. Returns how rough it was.
Roughness smooth(System& system, double width);

}  // namespace compacton
