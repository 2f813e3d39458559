// Turns a model into the numbers that the kernels use.
#pragma once

#include "host/model/model.hpp"
#include "kernels/coefficients.hpp"

namespace compacton {

kernels::Power power_of(double exponent, FluxKind flux);

kernels::RunCoefficients coefficients_of(const Model& model, double initial_amplitude);

}  // namespace compacton
