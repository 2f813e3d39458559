// Turns a model into the numbers that the kernels use.
#pragma once

#include "compacton/hardware.hpp"
#include "host/model/model.hpp"
#include "kernels/coefficients.hpp"

namespace compacton {

struct StateScale {
  double amplitude = 1;
  double steepness = 1;  ///< The largest step between points, over the amplitude.
};

StateScale scale_of(std::span<const double> u);

kernels::RunCoefficients coefficients_of(const Model& model, StateScale initial = {},
                                         RingPartition cut = RingPartition::cpu);

}  // namespace compacton
