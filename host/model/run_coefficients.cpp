#include "host/model/run_coefficients.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include "kernels/partition.hpp"

namespace compacton {
namespace {

using kernels::FluxForm;

/// A linear dispersion joins the linear terms, which spares a flux. Not on the finest grids, where
/// only differencing before weighting keeps its rounding small.
bool folds_dispersion(const Model& model) {
  const Equation& equation = model.equation;
  return !equation.is_lagrangian && !model.rule->table.averages_flux &&
         equation.has_linear_dispersion() &&
         std::abs(equation.b) <= 1e6 * std::pow(model.grid.dx(), 3);
}

FluxForm flux_form_of(const Model& model) {
  const Equation& equation = model.equation;
  if (equation.is_lagrangian) return FluxForm::lagrangian;
  if (model.rule->table.averages_flux || equation.a2 != 0) return FluxForm::stored;
  if (equation.l != equation.p && !folds_dispersion(model)) return FluxForm::two_powers;
  return equation.l == 2 && equation.flux == FluxKind::power ? FluxForm::quadratic
                                                             : FluxForm::one_power;
}

kernels::GridEquation grid_equation(const Model& model, FluxForm form) {
  const Equation& equation = model.equation;
  const auto& [first, second, third, fourth] = model.stencils.derivative;
  const double dx = model.grid.dx();
  const double dx2 = dx * dx;
  const double linear_b = folds_dispersion(model) ? equation.b : 0;
  kernels::GridEquation grid{};
  for (int k = 0; k < 5; ++k) {
    grid.mass[k] = model.stencils.mass[k] - equation.kappa * second[k] / dx2;
    grid.even[k] = equation.mu * fourth[k] / (dx2 * dx2) - equation.nu * second[k] / dx2 +
                   equation.damping * model.stencils.mass[k];
    grid.odd[k] = linear_b * third[k] / (dx2 * dx) - equation.c0 * first[k] / dx;
  }
  grid.damping = equation.damping;
  grid.flux[0] = {equation.b - linear_b, dx2 * dx, {third[3], third[4]}};
  if (form == FluxForm::lagrangian)
    grid.flux[0] = {-equation.alpha, std::pow(dx, equation.m + 1), {0.5, 0}};
  grid.flux[1] = {form == FluxForm::stored ? 1 : equation.a, dx, {first[3], first[4]}};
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
  return {amplitude, amplitude > 0 ? step / amplitude : 0};
}

kernels::RunCoefficients coefficients_of(const Model& model, StateScale initial,
                                         RingPartition cut) {
  const Equation& equation = model.equation;
  const FluxForm form = flux_form_of(model);
  const auto power = [&](double exponent) { return equation.power(exponent); };
  std::array<double, 3> weights{1, 1, 0};
  if (form == FluxForm::stored) weights = {1, equation.a, equation.a2};
  if (form == FluxForm::lagrangian)
    weights[0] = 8 * std::pow(initial.steepness, equation.m - 2) / equation.p;
  return {.points = model.grid.points,
          .stretches = kernels::stretches_for(model.grid.points, cut),
          .steps = model.clock.steps(),
          .dt = model.clock.dt,
          .last_dt = model.clock.last_dt(),
          .dt_tolerance = model.clock.tolerance,
          .t_end = model.clock.t_end,
          .flux_form = form,
          .powers = {power(kernels::has_one_flux(form) ? equation.l : equation.p),
                     power(equation.l), power(equation.l2)},
          .flux_weights = weights,
          .density = power(equation.s),
          .slope_power = static_cast<int>(equation.m),
          .equation = grid_equation(model, form),
          .rule = model.stages(),
          // What Newton leaves must not pass for the step's error.
          .tolerance = std::min(model.tolerance,
                                model.clock.is_adaptive() ? model.clock.tolerance / 100 : 1),
          .max_iterations = model.max_iterations,
          .inverse_mass_norm = inverse_mass_norm(model.stencils),
          .amplitude_limit = model.blowup_factor * initial.amplitude,
          .negligible = 0x1p-400 * initial.amplitude,
          .doubling_rate = equation.growth_rate() / std::numbers::ln2};
}

}  // namespace compacton
