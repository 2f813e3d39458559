// The grid's own wave of a reversible equation, at a given speed.
#pragma once

#include "host/stability/orbit.hpp"

namespace compacton {

struct CentredState {
  std::vector<double> u;
  std::int64_t twice_centre;  ///< In cells from the first point.
};

/// A wave that the grid keeps exactly is symmetric about a point, or about the middle of a cell.
/// This is the initial state, moved there.
CentredState centred(const RunSpec& run, const Period& period);

/// By Newton's method, without viscosity.
Orbit symmetric_wave(const Model& model, const Period& period, const CentredState& guess,
                     const Effort& effort);

}  // namespace compacton
