// What a backend knows of a run: coefficients that never change, and progress that does.
#pragma once

#include <array>
#include <cstdint>

namespace compacton::kernels {

/// Time levels kept per run: the present one, and the earlier ones that feed the guess.
inline constexpr int level_count = 4;

/// How u^p is evaluated. Only `fractional` costs a logarithm.
enum class PowerKind : int { whole, whole_odd, fractional };

struct Power {
  PowerKind kind;
  double exponent;
};

/// Selects the flux policy, and so the compiled kernel.
enum class FluxForm : int { quadratic, one_power, two_powers };

enum class Rule : int { trapezoidal, midpoint, tr_bdf2 };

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

using LevelWeights = std::array<double, level_count>;

/// One solve of `F v + h G(v) = known`.
struct StageCoefficients {
  Operator known;                               ///< Gives `known` from the stage's base state.
  std::array<LevelWeights, level_count> guess;  ///< By order. Order 0 of stage 0 is the old state.
};

struct StepCoefficients {
  Operator implicit;  ///< F + h G, which both stages share.
  std::array<StageCoefficients, 2> stages;
};

struct RunCoefficients {
  std::int64_t points;
  std::int64_t steps;
  FluxForm flux_form;
  std::array<Power, 2> powers;
  Rule rule;
  double bdf2_reach;  ///< BDF2's base state is u + reach * (first stage - u).
  StepCoefficients regular_step;
  StepCoefficients last_step;
  double tolerance;
  int max_iterations;
  double inverse_mass_norm;  ///< The largest factor by which F^-1 magnifies a wave.
  double amplitude_limit;
};

struct Progress {
  std::int64_t step = 0;
  std::int64_t newton_iterations = 0;
  std::int64_t pivoted_steps = 0;
  std::int64_t guess_order = 0;  ///< Earlier levels in the guess; none unless it is positive.
};

}  // namespace compacton::kernels
