// A state of a system that is steady, on the grid or in a frame of its own.
#pragma once

#include "host/stability/orbit.hpp"

namespace compacton {

/// The one nearest to the guess. The speeds of its frame are solved for too.
Orbit system_wave(const Model& model, const std::vector<double>& guess, const Effort& effort);

}  // namespace compacton
