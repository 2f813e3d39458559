#include "host/model/run_coefficients.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace compacton {
namespace {

using kernels::level_count;
using kernels::LevelWeights;
using kernels::Operator;
using kernels::Rule;

constexpr double trapezoid_share = 2 - std::numbers::sqrt2;  // TR-BDF2's gamma.
constexpr double bdf2_reach = 1 / (trapezoid_share * (2 - trapezoid_share));

/// F + sign h G. All linear weights are multiples of one power of two, so that they add up to
/// exactly 1. Otherwise the mass would drift by the same rounding error in every step.
Operator grid_operator(const Model& model, double h, double sign) {
  const Equation& equation = model.equation;
  const Stencil& first = model.stencils.derivative[0];
  const Stencil& second = model.stencils.derivative[1];
  const Stencil& third = model.stencils.derivative[2];
  const Stencil& fourth = model.stencils.derivative[3];
  const Stencil& mass = model.stencils.mass;
  const double dx = model.grid.dx();
  const double dx2 = dx * dx;

  const auto damping = [&](int k) {
    return h * (equation.mu * fourth[k] / (dx2 * dx2) - equation.nu * second[k] / dx2);
  };
  const auto drift = [&](int k) { return -h * equation.c0 * first[k] / dx; };
  double total = 0;
  for (int k = 0; k < 5; ++k)
    total += std::abs(mass[k]) + std::abs(damping(k)) + std::abs(drift(k));
  const double unit = std::ldexp(1.0, std::ilogb(total) - 52);
  const auto snapped = [unit](double weight) { return std::round(weight / unit) * unit; };

  Operator op{};
  op.linear[2] = 1;
  for (const int k : {3, 4}) {
    const double even = snapped(mass[k]) + sign * snapped(damping(k));
    op.linear[k] = even + sign * snapped(drift(k));
    op.linear[4 - k] = even - sign * snapped(drift(k));
    op.linear[2] -= 2 * even;
  }

  const double convection = sign * h * equation.a / dx;
  const double dispersion = sign * h * equation.b / (dx2 * dx);
  op.flux = {{{dispersion * third[3], dispersion * third[4]},
              {convection * first[3], convection * first[4]}}};
  if (equation.l == equation.p) {
    op.flux = {{{op.flux[0].near + op.flux[1].near, op.flux[0].far + op.flux[1].far}, {0, 0}}};
  }
  return op;
}

/// Lagrange weights at `target` for the levels whose times are given. Unused levels have NaN.
LevelWeights extrapolation(const LevelWeights& times, double target) {
  LevelWeights weights{};
  for (int i = 0; i < level_count; ++i) {
    if (std::isnan(times[i])) continue;
    weights[i] = 1;
    for (int j = 0; j < level_count; ++j) {
      if (j != i && !std::isnan(times[j]))
        weights[i] *= (target - times[j]) / (times[i] - times[j]);
    }
  }
  return weights;
}

kernels::StepCoefficients step_coefficients(const Model& model, double dt) {
  const double first_share = model.rule == Rule::tr_bdf2 ? trapezoid_share : 1;
  const double h = first_share * dt / 2;
  const double end = dt / model.clock.dt;

  kernels::StepCoefficients step{};
  step.implicit = grid_operator(model, h, 1);
  step.stages[0].known = grid_operator(model, h, model.rule == Rule::midpoint ? 0 : -1);
  step.stages[1].known = grid_operator(model, h, 0);
  for (int earlier = 0; earlier < level_count; ++earlier) {
    LevelWeights times{};
    for (int age = 0; age < level_count; ++age) times[age] = age <= earlier ? -age : not_applicable;
    LevelWeights& first = step.stages[0].guess[earlier];
    first = extrapolation(times, first_share * end);
    if (model.rule == Rule::midpoint) {
      for (double& weight : first) weight /= 2;
      first[0] += 0.5;
    }
    // In the second stage the oldest level holds u + reach (first stage - u).
    times.back() = first_share * end;
    LevelWeights& second = step.stages[1].guess[earlier];
    second = extrapolation(times, end);
    second[0] += second.back() * (1 - 1 / bdf2_reach);
    second.back() /= bdf2_reach;
  }
  return step;
}

}  // namespace

kernels::Power power_of(double exponent, FluxKind flux) {
  using kernels::PowerKind;
  if (exponent != std::round(exponent)) return {PowerKind::fractional, exponent};
  return {flux == FluxKind::odd ? PowerKind::whole_odd : PowerKind::whole, exponent};
}

kernels::FluxForm flux_form_of(const Equation& equation) {
  using kernels::FluxForm;
  if (equation.l != equation.p) return FluxForm::two_powers;
  const bool quadratic = equation.p == 2 && equation.flux == FluxKind::power;
  return quadratic ? FluxForm::quadratic : FluxForm::one_power;
}

kernels::RunCoefficients coefficients_of(const Model& model, double initial_amplitude) {
  const Equation& equation = model.equation;
  return {.points = model.grid.points,
          .steps = model.clock.steps(),
          .flux_form = flux_form_of(equation),
          .powers = {power_of(equation.p, equation.flux), power_of(equation.l, equation.flux)},
          .rule = model.rule,
          .bdf2_reach = bdf2_reach,
          .regular_step = step_coefficients(model, model.clock.dt),
          .last_step = step_coefficients(model, model.clock.last_dt()),
          .tolerance = model.tolerance,
          .max_iterations = model.max_iterations,
          .inverse_mass_norm = inverse_mass_norm(model.stencils),
          .amplitude_limit = model.blowup_factor * initial_amplitude};
}

}  // namespace compacton
