#include "host/model/run_coefficients.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include "kernels/partition.hpp"

namespace compacton {
StateScale scale_of(std::span<const double> u) {
  double amplitude = 0;
  double step = 0;
  double before = u.back();
  for (const double value : u) {
    amplitude = std::max(amplitude, std::abs(value));
    step = std::max(step, std::abs(value - before));
    before = value;
  }
  return {amplitude, amplitude > 0 ? step / amplitude : 0, u};
}

kernels::RunCoefficients coefficients_of(const Model& model, StateScale initial,
                                         RingPartition cut) {
  const double amplitude = std::max(initial.amplitude, model.equation->forced_amplitude());
  kernels::RunCoefficients run{
      .points = model.grid.points,
      .stretches = kernels::stretches_for(model.grid.points, cut),
      .steps = model.clock.steps(),
      .dt = model.clock.dt,
      .last_dt = model.clock.last_dt(),
      .dt_tolerance = model.clock.tolerance,
      .t_start = model.clock.t_start,
      .duration = model.clock.duration,
      .fluxes = {},
      .equation = {},
      .rule = model.stages(),
      // What Newton leaves must not pass for the step's error.
      .tolerance =
          std::min(model.tolerance, model.clock.is_adaptive() ? model.clock.tolerance / 100 : 1),
      .max_iterations = model.max_iterations,
      .inverse_mass_norm = 1,
      .amplitude_limit = model.blowup_factor * amplitude,
      .negligible = 0x1p-400 * amplitude,
      .doubling_rate = model.equation->growth_rate() / std::numbers::ln2};
  model.discretisation->fill(model.grid, initial, run);
  return run;
}

}  // namespace compacton
