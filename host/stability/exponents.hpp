// Lyapunov exponents: the rates at which orthogonal disturbances of a run grow.
#pragma once

#include <functional>

#include "compacton/stability.hpp"
#include "host/model/run_spec.hpp"
#include "host/stability/effort.hpp"
#include "kernels/backend.hpp"

namespace compacton {

/// All that is needed to go on, to the same bits.
struct Growth {
  static constexpr std::size_t blocks = 20;

  kernels::RunState state;
  std::vector<double> disturbances;  ///< One after another.
  std::vector<double> times;         ///< Averaged over so far, by block of time.
  std::vector<double> logarithms;    ///< Of the growth, by disturbance and then by block.
};

Growth growth_at_start(const RunSpec& run, std::size_t count);

/// Goes on to the end of the run, and averages from `after` since its start. Calls `pause` now and
/// then with `growth` up to date, and before it throws Interrupted. False if the run is unstable.
bool follow_growth(const RunSpec& run, double after, Growth& growth, const Effort& effort,
                   double pause_seconds, const std::function<void()>& pause);

/// Largest first.
Exponents exponents_of(const Growth& growth);

/// The exponent that a rule which damps no noise gives the shortest wave, if the equation would
/// damp that far faster. Otherwise minus infinity.
double spurious_exponent(const Model& model, std::span<const double> u);

}  // namespace compacton
