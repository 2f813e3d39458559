// What a backend knows of a run: coefficients that never change, and progress that does.
#pragma once

#include <array>
#include <cstdint>
#include "kernels/lane.hpp"
#include "kernels/program.hpp"
#include "kernels/rule.hpp"

namespace compacton::kernels {

/// How u^p is evaluated. `fractional` costs a root or a logarithm.
enum class PowerKind : int { whole, whole_odd, fractional };

struct Power {
  PowerKind kind;
  double exponent;
  int root = 0;  ///< 2, 3 or 5 if a fractional exponent is `numerator` over that, or else 0.
  int numerator = 0;
};

/// Selects the flux policy, and so the compiled kernel.
enum class FluxForm : int { quadratic, one_power, two_powers, stored, lagrangian, program };

/// Whether both terms have the same flux, so that their stencils are added up.
COMPACTON_INLINE bool has_one_flux(FluxForm form) {
  return form == FluxForm::quadratic || form == FluxForm::one_power;
}

/// What the flux policy evaluates at each point.
struct Fluxes {
  FluxForm form;
  std::array<Power, 3> powers;  ///< Dispersion, convection, and a second convection.
  /// The stored form multiplies its powers by these. In the others they only scale the bound on
  /// the size of a term.
  std::array<double, 3> weights;
  Power density = {};   ///< The Lagrangian form's u^s,
  int slope_power = 0;  ///< and the power m of its u_x.
  const Program* program =
      nullptr;  ///< In the memory of whoever runs it. The equation owns the host's.
  int program_columns = 0;
  double size_at_rest = 0;  ///< Of the program's terms where u is zero, for the same bound.
};

/// The stencil (-far, -near, 0, near, far).
struct OddStencil {
  double near;
  double far;
};

/// The grid operator v -> linear * v + sum over terms of flux[term] * v^exponent[term].
struct Operator {
  std::array<double, 5> linear;
  std::array<OddStencil, 2> flux;
};

/// coefficient / divisor * stencil * v^exponent, as one term of G.
struct FluxTerm {
  double coefficient, divisor;
  OddStencil stencil;
};

/// F du/dt + G(u) = 0, from which the operators of any step are made.
struct GridEquation {
  std::array<double, 5> mass;
  std::array<double, 5> even, odd;  ///< The linear terms of G. Only offsets 1 and 2 count.
  double damping;                   ///< The sum of the even weights.
  std::array<FluxTerm, 2> flux;     ///< Dispersion, then convection.
};

class Stepping;

struct RunCoefficients {
  std::int64_t points;
  int stretches;
  std::int64_t steps;
  double dt, last_dt;
  double dt_tolerance;  ///< If positive, steps are chosen by their error, and `dt` is the first.
  double t_start, duration;  ///< The kernels count time from the start.
  Fluxes fluxes;
  GridEquation equation;
  Rule rule;
  double tolerance;
  int max_iterations;
  unsigned limited_fields = 1;  ///< A bit for each field that the limit on the amplitude is for.
  double inverse_mass_norm;     ///< The largest factor by which F^-1 magnifies a wave.
  double amplitude_limit;
  /// States are rounded to a fixed grid far below this, so that no denormal number can reach them.
  /// A CPU flushes those to zero and a GPU cannot, and this way both get the same bits.
  double negligible;
  double
      doubling_rate;  ///< The limit doubles this often in unit time, if the equation lets u grow.
  /// Of a discretisation that the five-point kernels cannot take. Only the host may follow it.
  const Stepping* own_stepping = nullptr;

  COMPACTON_INLINE bool is_adaptive() const { return dt_tolerance > 0; }
};

/// What only adaptive steps need.
struct StepControl {
  std::array<double, level_count> times{};  ///< Of the levels, by age.
  double dt = 0;                            ///< The next to try, once there has been a try.
  double dt_min = 0, dt_max = 0;
  std::int64_t rejected_steps = 0;
  std::int64_t crawling_steps = 0;  ///< In a row.
};

/// A backend pauses with the first step that reaches either.
struct Stop {
  std::int64_t step = INT64_MAX;
  double t = 1e308;
  double barrier = 1e308;  ///< A step that would come near this time is left to the host.
};

struct Progress {
  std::int64_t step = 0;
  std::int64_t newton_iterations = 0;
  std::int64_t pivoted_steps = 0;
  std::int64_t guess_order = 0;  ///< Earlier levels in the guess; none unless it is positive.
  StepControl control{};
};

}  // namespace compacton::kernels
