#include "host/stability/second_grid.hpp"

#include <algorithm>

#include "host/stability/steady_wave.hpp"
#include "kernels/partition.hpp"

namespace compacton {

std::int64_t points_of_second_grid(std::int64_t points) {
  // Both are even or both odd, so that both have the sawtooth's neutral mode or neither.
  const std::int64_t pairs = std::min<std::int64_t>(points / 3, always_dense / 2 - 1);
  return std::max<std::int64_t>(2 * pairs, kernels::fewest_points) + points % 2;
}

SecondOpinion on_second_grid(const Orbit& orbit, const Model& model, const Effort& effort) {
  Model coarse = model;
  coarse.grid.points = points_of_second_grid(model.grid.points);
  coarse.clock.dt = orbit.period.dt;
  std::vector<double> guess(coarse.grid.points);
  for (std::int64_t m = 0; m < coarse.grid.points; ++m)
    guess[m] = FieldView{model.grid, orbit.u}.at<8>(coarse.grid.x(m));
  const Orbit there = steady_wave(coarse, guess, orbit.viscosity, effort);
  if (!there.is_found) return {};
  return {multipliers_of(there, coarse, 1, effort).growth() / there.period.time(),
          model.grid.points > std::int64_t{always_dense}
              ? fastest_stepless_rate(there, coarse, effort)
              : std::nullopt};
}

}  // namespace compacton
