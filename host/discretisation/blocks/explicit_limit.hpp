// How long a step of the classical Runge-Kutta rule may be.
#pragma once

#include <complex>
#include <span>
#include <vector>

#include "kernels/blocks/program.hpp"

namespace compacton {

/// For a wave exp(rate t). One that the equation itself lets grow is judged by its turning alone.
double longest_explicit_step(std::complex<double> rate);

/// Of small waves, by von Neumann's method, on the program's own rows at some points of this state.
/// None if the rates cannot be solved for.
std::vector<std::complex<double>> frozen_rates(const kernels::blocks::Program& program,
                                               std::span<const double> state, double t, int waves);

}  // namespace compacton
