#include "host/model/run_coefficients.hpp"

#include <algorithm>
#include <cmath>

namespace compacton {
namespace {

kernels::FluxForm flux_form_of(const Model& model) {
  using kernels::FluxForm;
  const Equation& equation = model.equation;
  if (model.rule->table.averages_flux) return FluxForm::stored;
  if (equation.l != equation.p) return FluxForm::two_powers;
  const bool quadratic = equation.p == 2 && equation.flux == FluxKind::power;
  return quadratic ? FluxForm::quadratic : FluxForm::one_power;
}

kernels::GridEquation grid_equation(const Model& model) {
  const Equation& equation = model.equation;
  const auto& [first, second, third, fourth] = model.stencils.derivative;
  const double dx = model.grid.dx();
  const double dx2 = dx * dx;
  Stencil viscosity{};
  for (int k = 0; k < 5; ++k) {
    viscosity[k] = equation.mu * fourth[k] / (dx2 * dx2) - equation.nu * second[k] / dx2;
  }
  return {model.stencils.mass,
          viscosity,
          first,
          equation.c0,
          dx,
          {{{equation.b, dx2 * dx, {third[3], third[4]}}, {equation.a, dx, {first[3], first[4]}}}}};
}

}  // namespace

kernels::Power power_of(double exponent, FluxKind flux) {
  using kernels::PowerKind;
  if (exponent != std::round(exponent)) return {PowerKind::fractional, exponent};
  return {flux == FluxKind::odd ? PowerKind::whole_odd : PowerKind::whole, exponent};
}

kernels::RunCoefficients coefficients_of(const Model& model, double initial_amplitude) {
  const Equation& equation = model.equation;
  return {.points = model.grid.points,
          .steps = model.clock.steps(),
          .dt = model.clock.dt,
          .last_dt = model.clock.last_dt(),
          .dt_tolerance = model.clock.tolerance,
          .t_end = model.clock.t_end,
          .flux_form = flux_form_of(model),
          .powers = {power_of(equation.p, equation.flux), power_of(equation.l, equation.flux)},
          .flux_weights = {1, 1},
          .equation = grid_equation(model),
          .rule = model.stages(),
          // What Newton leaves must not pass for the step's error.
          .tolerance = std::min(model.tolerance,
                                model.clock.is_adaptive() ? model.clock.tolerance / 100 : 1),
          .max_iterations = model.max_iterations,
          .inverse_mass_norm = inverse_mass_norm(model.stencils),
          .amplitude_limit = model.blowup_factor * initial_amplitude};
}

}  // namespace compacton
