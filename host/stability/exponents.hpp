// Lyapunov exponents: the rates at which orthogonal disturbances of a run grow.
#pragma once

#include <functional>

#include "compacton/stability.hpp"
#include "host/model/run_spec.hpp"
#include "host/waves/effort.hpp"
#include "kernels/backend.hpp"

namespace compacton {

/// All that is needed to go on, to the same bits.
struct Growth {
  static constexpr std::size_t blocks = 20;

  kernels::RunState state;
  std::vector<double> disturbances;  ///< One after another.
  std::vector<double> times;         ///< Averaged over so far, by block of time.
  std::vector<double> logarithms;    ///< Of the growth, by disturbance and then by block.
  /// How much two half steps change each rate, in the first step of each block. By step, and then
  /// by disturbance.
  std::vector<double> step_errors = {};
};

Growth growth_at_start(const RunSpec& run, std::size_t count);

/// Goes on to the end of the run, and averages from `after` since its start. Calls `pause` now and
/// then with `growth` up to date, and before it throws Interrupted. False if the run is unstable.
bool follow_growth(const RunSpec& run, double after, Growth& growth, const Effort& effort,
                   double pause_seconds, const std::function<void()>& pause);

/// Largest first.
Exponents exponents_of(const Growth& growth);

struct StepError {
  std::size_t index;  ///< Among the exponents, from 0.
  double change;      ///< With steps half as long.
};

/// Of the first exponent that shorter steps would clearly change.
std::optional<StepError> first_step_error(const Growth& growth);

}  // namespace compacton
