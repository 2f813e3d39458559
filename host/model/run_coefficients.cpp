#include "host/model/run_coefficients.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include "kernels/interpreter.hpp"

namespace compacton {
namespace {

kernels::GridEquation grid_equation(const Model& model, const OwnRows& own) {
  const LinearTerms& equation = *model.equation;
  const auto& [first, second, third, fourth] = model.stencils.derivative;
  const double dx = model.grid.dx();
  const double dx2 = dx * dx;
  kernels::GridEquation grid{};
  for (int k = 0; k < 5; ++k) {
    grid.mass[k] = model.stencils.mass[k] - equation.kappa * second[k] / dx2;
    grid.even[k] = equation.mu * fourth[k] / (dx2 * dx2) - equation.nu * second[k] / dx2 +
                   equation.damping * model.stencils.mass[k];
    grid.odd[k] = own.linear_dispersion * third[k] / (dx2 * dx) - equation.c0 * first[k] / dx;
  }
  grid.damping = equation.damping;
  grid.flux = own.stencils;
  return grid;
}

}  // namespace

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
  OwnRows own = model.equation->rows(model.discretisation(initial.steepness, initial.u));
  const kernels::Partition partition{model.grid.points,
                                     kernels::stretches_for(model.grid.points, cut), 1};
  if (own.fluxes.program != nullptr)
    own.fluxes.program_columns = kernels::program_columns(*own.fluxes.program, partition.rows());
  const double amplitude = std::max(initial.amplitude, model.equation->forced_amplitude());
  return {.points = model.grid.points,
          .stretches = partition.stretches,
          .steps = model.clock.steps(),
          .dt = model.clock.dt,
          .last_dt = model.clock.last_dt(),
          .dt_tolerance = model.clock.tolerance,
          .t_start = model.clock.t_start,
          .duration = model.clock.duration,
          .fluxes = own.fluxes,
          .equation = grid_equation(model, own),
          .rule = model.stages(),
          // What Newton leaves must not pass for the step's error.
          .tolerance = std::min(model.tolerance,
                                model.clock.is_adaptive() ? model.clock.tolerance / 100 : 1),
          .max_iterations = model.max_iterations,
          .inverse_mass_norm = inverse_mass_norm(model.stencils),
          .amplitude_limit = model.blowup_factor * amplitude,
          .negligible = 0x1p-400 * amplitude,
          .doubling_rate = model.equation->growth_rate() / std::numbers::ln2,
          .own_stepping = model.own_stepping.get()};
}

}  // namespace compacton
