// How disturbances of a wave grow over its period, and how much damping stops them.
#pragma once

#include "host/stability/eigenvalues.hpp"
#include "host/stability/orbit.hpp"

namespace compacton {

/// Largest first, without the neutral ones that only move the wave or change its speed or level.
/// There may be fewer than `count`. The viscosities of `model` act on the disturbance alone.
std::vector<Eigenpair> multipliers_of(const Orbit& orbit, const Model& model, std::size_t count,
                                      const Effort& effort);

/// The value of a key such as mu from which on no disturbance grows. NaN if there is none, or if
/// no growth stands out to begin with.
double critical_value(const Orbit& orbit, const RunSpec& run, const std::string& key,
                      const Effort& effort);

}  // namespace compacton
