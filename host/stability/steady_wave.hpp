// A state of any equation that is steady, on the grid or in a frame of its own.
#pragma once

#include "host/stability/orbit.hpp"

namespace compacton {

/// The one nearest to the guess, with the guess's mass if that is conserved. Unless the equation
/// depends on x, the frame's speed is solved for too.
Orbit steady_wave(const Model& model, const std::vector<double>& guess, Viscosity viscosity,
                  const Effort& effort);

/// The midpoint rule's fixed points are just the steady states, and its multipliers exceed 1 just
/// where the equation grows, whatever dt is. The rules of several stages promise neither.
Model with_midpoint_rule(Model model);

/// What any rule makes of a steady state.
TakenStep step_at_rest(const std::vector<double>& u, double dt);

}  // namespace compacton
