// How much viscosity or damping stops all growth.
#pragma once

#include <string>

#include "host/stability/orbit.hpp"

namespace compacton {

/// The value of a key such as mu from which on no disturbance grows. A wave that lasts under
/// viscosity follows the key. NaN if there is no such value, if the wave ends before it, or if no
/// multiplier stands out to begin with.
double critical_value(const Orbit& orbit, const RunSpec& run, const std::string& key,
                      const Effort& effort);

}  // namespace compacton
