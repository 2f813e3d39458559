#include <algorithm>
#include <cmath>

#include "kernels/stepping.hpp"

namespace compacton::kernels {

std::int64_t place_of_largest(std::span<const double> values) {
  std::int64_t place = 0;
  for (std::int64_t m = 1; m < std::ssize(values) && std::isfinite(values[place]); ++m)
    place = std::abs(values[m]) <= std::abs(values[place]) ? place : m;
  return place;
}

StepVerdict verdict_on_redone_step(StepResult result, StepVerdict if_unsolved,
                                   std::span<const double> u, std::int64_t points,
                                   RunState& state) {
  if (result == StepResult::unsolved) return if_unsolved;
  if (result == StepResult::too_large) return {Cause::amplitude, place_of_largest(u) % points};
  if (result == StepResult::collapsed) {
    std::vector<double> change = state.levels[0];
    for (std::size_t m = 0; m < change.size(); ++m) change[m] -= state.levels[1][m];
    return {Cause::step_size, place_of_largest(change) % points};
  }
  ++state.progress.pivoted_steps;
  std::rotate(state.levels.begin(), state.levels.end() - 1, state.levels.end());
  std::ranges::copy(u, state.levels[0].begin());
  return {Cause::none, 0};
}

}  // namespace compacton::kernels
