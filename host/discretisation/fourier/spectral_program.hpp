// What the Fourier kernels run for a system: its products, and the weights of a step.
#pragma once

#include "host/discretisation/fourier/split_system.hpp"
#include "kernels/fourier/stepper.hpp"

namespace compacton {

/// Throws AlgebraError for what the kernels cannot take.
std::shared_ptr<const kernels::fourier::Program> spectral_program(System system, const Grid& grid);

/// In a step of fixed length.
int transforms_of(const kernels::fourier::Program& program);

}  // namespace compacton
