// Finds smooth but sudden pulses in t. A step may jump one, and then nothing shows the loss.
#pragma once

#include <vector>

#include "host/problem/rewriting.hpp"

namespace compacton {

/// In the user's time, and in no order: a few times across each change in a part of the equation
/// that follows a calm much longer than itself, and rises within `longest_rise`.
std::vector<double> pulse_times(const TypedEquation& typed, std::size_t samples,
                                double longest_rise);

}  // namespace compacton
