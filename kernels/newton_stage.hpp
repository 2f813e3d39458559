// One stage, F v + h G(v) = known, solved by Newton's method, and the test that accepts it.
#pragma once

#include "kernels/stepper.hpp"

namespace compacton::kernels {

/// The share of its terms that rounding leaves in a residual.
inline constexpr double residual_rounding = 0x1p-50;

/// Every comparison here is false for NaN. `previous_update` is 0 on the first iteration.
template <Stepper Ring>
COMPACTON_INLINE bool has_converged(const Ring& ring, const RunCoefficients& run,
                                    const Stage& stage, const Norms& norms,
                                    double previous_update) {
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
  const double terms = ring.term_size(stage, norms.amplitude);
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

template <Stepper Ring>
COMPACTON_INLINE StageResult solve_stage(Ring& ring, const RunCoefficients& run, Stage stage,
                                         Iterate how_long, Progress& progress) {
  InMemory<bool> guessing = progress.guess_order > 0;
  InMemory<Start> start = Start::new_stage;
  InMemory<double> previous_update = 0;
  for (InMemory<int> iteration = 1;; iteration = iteration + 1) {
    const Norms norms = ring.iterate(stage, start);
    ++progress.newton_iterations;
    if (how_long == Iterate::once || has_converged(ring, run, stage, norms, previous_update))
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
