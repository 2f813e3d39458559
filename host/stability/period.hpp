// The steps and the shift after which a wave looks the same again.
#pragma once

#include "host/model/run_spec.hpp"
#include "host/stability/tangent.hpp"
#include "host/waves/effort.hpp"

namespace compacton {

struct Period {
  std::int64_t steps = 1;
  double dt = 0;
  int cells = 0;     ///< That the wave crosses: 1, -1, or 0 at rest.
  double drift = 0;  ///< The speed of the frame in which it does so.

  double time() const { return static_cast<double>(steps) * dt; }
};

/// Whether mu, nu and damping act.
enum class Viscosity { kept, dropped };

/// Whether those only take energy, from an equation whose waves would last without them.
bool lasts_without_viscosity(const Equation& equation);

/// Of a conservative wave that travels over the grid, with dt adjusted so that it divides the time
/// to cross a cell. Otherwise one step. Throws InputError if the run can have no wave, or if
/// finding it would not fit in memory.
Period period_of(const RunSpec& run, const Effort& effort);

/// The memory that finding the wave takes.
double orbit_bytes(const RunSpec& run, const Period& period);

/// For the steps of one period.
kernels::RunCoefficients coefficients_over(const Period& period, const Model& model,
                                           std::span<const double> u, Viscosity viscosity);

/// Moves a field back by the period's cells.
void shift_back(const Period& period, std::span<double> u);

struct PeriodTaken {
  std::vector<TakenStep> steps;
  std::vector<double> gap;  ///< What the period adds to the state.
};

/// Nothing if a step fails.
std::optional<PeriodTaken> take_period(const Period& period, const kernels::RunCoefficients& run,
                                       const std::vector<double>& u, const Effort& effort);

/// Cells a step, by least squares on u_t = -s u_x over one step. 0 if that fails.
double measured_speed(const Model& model, const std::vector<double>& u, Viscosity viscosity,
                      const Effort& effort);

/// In size. NaN if any is.
double largest_of(std::span<const double> values);
/// Whether it is a constant, but for rounding.
bool is_level(std::span<const double> u);

}  // namespace compacton
