// Finds smooth but sudden pulses in t. Adaptive steps grow in the calm before one, and may jump it.
#pragma once

#include <vector>

#include "host/problem/rewriting.hpp"

namespace compacton {

/// In the user's time, and in no order: a few times across each change in a part of the equation
/// that follows a calm much longer than itself.
std::vector<double> pulse_times(const TypedEquation& typed, std::size_t samples);

}  // namespace compacton
