// The grid's own travelling or resting wave: a state that some steps and a shift bring back.
#pragma once

#include <string>

#include "host/model/run_spec.hpp"
#include "host/stability/effort.hpp"
#include "host/stability/tangent.hpp"

namespace compacton {

struct Period {
  std::int64_t steps = 1;
  double dt = 0;
  int cells = 0;  ///< That the wave crosses: 1, -1, or 0 at rest.

  double time() const { return static_cast<double>(steps) * dt; }
};

/// With dt adjusted so that it divides the time to cross a cell. Throws InputError if the run can
/// have no such wave, or if finding it would not fit in memory.
Period period_of(const RunSpec& run, const Effort& effort);

/// The memory that finding the wave takes.
double orbit_bytes(const RunSpec& run, const Period& period);

/// For the steps of one period, with all the run's terms.
kernels::RunCoefficients coefficients_over(const Period& period, const Model& model,
                                           std::span<const double> u);

/// Moves a field back by the period's cells.
void shift_back(const Period& period, std::span<double> u);

struct Orbit {
  Period period;
  std::vector<double> u;
  std::vector<TakenStep> steps;
  double residual;  ///< What a period changes, over max |u|.
  bool is_found;
};

/// By Newton's method from the run's initial state. Terms that only take energy are left out, since
/// no wave would last under them.
Orbit find_orbit(const RunSpec& run, const Period& period, const Effort& effort);

}  // namespace compacton
