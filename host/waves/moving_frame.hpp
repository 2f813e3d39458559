// The frame in which a system's wave is steady. It travels, and turns the phases of complex fields.
#pragma once

#include <vector>

#include "host/discretisation/discretisation.hpp"
#include "host/domain/fields.hpp"
#include "host/solve/linear_system.hpp"

namespace compacton {

/// One symmetry of the equation, and the speed at which the frame follows it.
struct Motion {
  /// The real parts of the fields whose phase turns. None for travel along x.
  std::vector<int> turned;
  double speed = 0;
};

using MovingFrame = std::vector<Motion>;

/// Those motions that change this state and leave the equation as it is, each at rest.
MovingFrame frame_for(const Discretisation& discretisation, const FieldView& state);

/// The same from the rows of any system.
MovingFrame frame_for(const Fields& fields, const Lineariser& rows_at, const FieldView& state,
                      bool may_travel);
/// Whether it is the same at every x, so that a wave may travel.
bool is_uniform(const System& system);

/// u_t of a state that follows this motion at the speed 1.
std::vector<double> rates_under(const Motion& motion, const FieldView& state);

/// The same for all of a frame's motions, at their speeds.
std::vector<double> rates_in(const MovingFrame& frame, const FieldView& state);
/// Adds the frame's terms to rows that were taken at those rates.
Linearisation seen_from(const MovingFrame& frame, const Grid& grid, Linearisation rows);

/// The system as seen from the frame, where the state is steady if the residuals are zero.
Linearisation linearised_in(const MovingFrame& frame, const Discretisation& discretisation,
                            const FieldView& state);

}  // namespace compacton
