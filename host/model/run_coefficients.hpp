// Turns a model into the numbers that the kernels use.
#pragma once

#include "compacton/hardware.hpp"
#include "host/model/model.hpp"
#include "kernels/coefficients.hpp"

namespace compacton {

StateScale scale_of(std::span<const double> u);

/// They may point into the model's discretisation, which must outlive them.
kernels::RunCoefficients coefficients_of(const Model& model, StateScale initial = {},
                                         RingPartition cut = RingPartition::cpu);
kernels::RunCoefficients coefficients_of(Model&&, StateScale = {}, RingPartition = {}) = delete;

}  // namespace compacton
