#include "host/stability/second_grid.hpp"

#include <algorithm>

#include "host/stability/steady_wave.hpp"

namespace compacton {

std::int64_t points_of_second_grid(const Model& model) {
  const std::int64_t points = model.grid.points;
  // Both are even or both odd, so that both have the sawtooth's neutral mode or neither.
  const std::int64_t pairs = std::min<std::int64_t>(points / 3, always_dense / 2 - 1);
  return std::max<std::int64_t>(2 * pairs, model.discretisation->fewest_points()) + points % 2;
}

SecondOpinion on_second_grid(const Orbit& orbit, const Model& model, const Effort& effort) {
  Model coarse = model;
  coarse.grid.points = points_of_second_grid(model);
  coarse.clock.dt = orbit.period.dt;
  std::vector<double> guess;
  for (int f = 0; f < model.fields().count(); ++f) {
    const FieldView fine{model.grid, model.fields().part(std::span(orbit.u), f)};
    for (std::int64_t m = 0; m < coarse.grid.points; ++m)
      guess.push_back(fine.at<8>(coarse.grid.x(m)));
  }
  Model of_wave = coarse;
  if (orbit.discretisation) of_wave.discretisation = orbit.discretisation;
  Orbit there = steady_wave(of_wave, guess, orbit.viscosity, effort);
  if (!there.is_found) return {};
  there.viscosity = orbit.viscosity;
  return {
      multipliers_of(there, coarse, 1, effort).growth() / there.period.time(),
      orbit.u.size() > always_dense ? fastest_stepless_rate(there, coarse, effort) : std::nullopt};
}

}  // namespace compacton
