// How long a step of the classical Runge-Kutta rule may be.
#pragma once

#include <complex>
#include <span>

#include "kernels/blocks/program.hpp"

namespace compacton {

/// For a wave exp(rate t). One that the equation itself lets grow is judged by its turning alone.
double longest_explicit_step(std::complex<double> rate);

/// By von Neumann's method, on the program's own rows at some points of this state. 0 if the rates
/// cannot be solved for.
double longest_explicit_step(const kernels::blocks::Program& program, std::span<const double> state,
                             double t);

}  // namespace compacton
