// One stage, F v + h G(v) = known, solved by Newton's method, and the test that accepts it.
//
// A `Ring` is a backend's view of one run. Its `iterate(stage, start)` does one iteration on every
// stretch and returns the norms. On a GPU all threads of the block run this file in step.
#pragma once

#include "kernels/coefficients.hpp"
#include "kernels/lane.hpp"
#include "kernels/power.hpp"
#include "kernels/step_plan.hpp"

namespace compacton::kernels {

/// Levels rotate through their columns as steps pass. Age 0 is the present.
COMPACTON_INLINE int level_column(std::int64_t step, int age) {
  return static_cast<int>(static_cast<std::uint64_t>(age - step) % level_count);
}

COMPACTON_INLINE int slot_column(std::int64_t step, int slot) {
  return slot < level_count ? level_column(step, slot) : slot;
}

/// What a ring holds beside its levels: nothing, what depends on x alone, or after a step also the
/// fluxes of its present level.
enum class History : int { loaded, set_up, stepped };

struct Stage {
  std::int64_t step;
  const StageRule* rule;
  const StageOperators* operators;
  const GuessWeights* guess;  ///< Null to start from the old state.
  History history;
  double old_time, time;  ///< Of the present level, and of the unknown.
};

enum class Start : int { new_stage, old_state, last_iterate };

/// Max norms of one iteration. `residual` is NaN if any number in the iterate is not finite.
struct Norms {
  double residual_before, update, residual, amplitude;
};

COMPACTON_INLINE Norms worse(const Norms& a, const Norms& b) {
  return {worse(a.residual_before, b.residual_before), worse(a.update, b.update),
          worse(a.residual, b.residual), worse(a.amplitude, b.amplitude)};
}

/// A bound on the terms that cancel in one row of the residual.
COMPACTON_INLINE double term_size(const RunCoefficients& run, const Operator& op,
                                  double amplitude) {
  double weight = 0;
  for (const double linear : op.linear) weight += ::fabs(linear);
  const bool is_stored = run.fluxes.form == FluxForm::stored;
  const int parts = is_stored                       ? static_cast<int>(run.fluxes.powers.size())
                    : has_one_flux(run.fluxes.form) ? 1
                                                    : 2;
  for (int part = 0; part < parts; ++part) {
    const OddStencil& stencil = op.flux[part == 0 ? 0 : 1];
    const double slope = run.fluxes.powers[part].exponent *
                         lower_power(ScalarLane<1>(amplitude), run.fluxes.powers[part]).value;
    weight +=
        2 * (::fabs(stencil.near) + ::fabs(stencil.far)) * slope * ::fabs(run.fluxes.weights[part]);
  }
  return weight * amplitude + ::fabs(op.flux[0].near) * run.fluxes.size_at_rest;
}

/// The share of its terms that rounding leaves in a residual.
inline constexpr double residual_rounding = 0x1p-50;

/// Every comparison here is false for NaN. `previous_update` is 0 on the first iteration.
COMPACTON_INLINE bool has_converged(const RunCoefficients& run, const Operator& op,
                                    const Norms& norms, double previous_update) {
  // The error left is J^-1 times the residual. J^-1 magnifies like F^-1, or like it just did.
  // On fine grids rounding hides that residual, and the updates must tell.
  const double allowed = run.tolerance * norms.amplitude;
  const bool is_accurate =
      (norms.residual * run.inverse_mass_norm <= allowed &&
       norms.residual * norms.update <= allowed * norms.residual_before) ||
      norms.update <= allowed ||
      norms.update * norms.update <= allowed * (previous_update - norms.update);
  const bool stalls = previous_update > 0 && 2 * norms.update >= previous_update;
  if (!is_accurate && !stalls) return false;

  constexpr double overflow = 1e300;
  const double terms = term_size(run, op, norms.amplitude);
  return terms < overflow && (norms.residual <= residual_rounding * terms ||
                              (is_accurate && norms.residual <= run.tolerance * terms));
}

struct StageResult {
  bool solved;
  double amplitude, update;
};

/// Near a crash a stage has several roots, and a poor guess can find one that Newton from the old
/// state would not. So a guess is kept only while its updates shrink fast, which shows that it lay
/// close to its root. After one that strays, some steps go without guessing.
inline constexpr int guess_iterations = 6;
inline constexpr double guess_contraction = 1.0 / 16;
inline constexpr int steps_without_guess = 16;

/// The estimate of a step's error is the update of one iteration.
enum class Iterate : int { until_converged, once };

template <class Ring>
COMPACTON_INLINE StageResult solve_stage(Ring& ring, const RunCoefficients& run, Stage stage,
                                         Iterate how_long, Progress& progress) {
  InMemory<bool> guessing = progress.guess_order > 0;
  InMemory<Start> start = Start::new_stage;
  InMemory<double> previous_update = 0;
  for (InMemory<int> iteration = 1;; iteration = iteration + 1) {
    const Norms norms = ring.iterate(stage, start);
    ++progress.newton_iterations;
    if (how_long == Iterate::once ||
        has_converged(run, stage.operators->implicit, norms, previous_update))
      return {true, norms.amplitude, worse(norms.update, 0 * norms.residual)};
    const bool exhausted = iteration >= run.max_iterations || !(norms.residual >= 0);
    // An adaptive step needs no such care, since its error would show a wrong root.
    const bool strays =
        run.is_adaptive()
            ? iteration > 1 && norms.update > previous_update
            : iteration >= guess_iterations ||
                  (iteration > 1 && norms.update > guess_contraction * previous_update);
    start = Start::last_iterate;
    previous_update = norms.update;
    if (guessing && (exhausted || strays) && !run.is_adaptive()) {
      progress.guess_order = -steps_without_guess;
      return {false, norms.amplitude, norms.update};
    }
    if (guessing && (exhausted || strays)) {
      guessing = false;
      start = Start::old_state;
      previous_update = 0;
      iteration = 0;
    } else if (exhausted) {
      return {false, norms.amplitude, norms.update};
    }
  }
}

}  // namespace compacton::kernels
