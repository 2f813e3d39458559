#include "host/diagnostics/crest_velocities.hpp"

#include <algorithm>
#include <array>

#include "host/diagnostics/crests.hpp"
#include "host/diagnostics/side_run.hpp"

namespace compacton {
namespace {

/// A law gives the velocity of a free wave. In a train of waves none is free. A compacton is free
/// except in a collision, and a driven pattern has no lasting crests.
bool needs_velocity(const Sighting& seen, const Equation& equation) {
  return seen.radius > 0 ||
         (seen.is_free == 0 && equation.driven_radius() == 0 && !equation.wave_traits().has_edges);
}

}  // namespace

void measure_velocities(const Model& model, double t, std::span<const TimeLevel> levels,
                        std::vector<Sighting>& sightings) {
  if (levels.size() < 2 || sightings.empty() || sightings.back().t != t) return;
  const Fields& fields = model.fields();
  std::array<std::vector<double>, 2> room;
  const FieldView later{model.grid, fields.real_view(fields.named[0], levels[0].u, room[0])};
  const FieldView earlier{model.grid, fields.real_view(fields.named[0], levels[1].u, room[1])};
  const double lap = circumference_of(model.grid);
  const double step = levels[0].t - levels[1].t;
  for (auto seen = sightings.rbegin(); seen != sightings.rend() && seen->t == t; ++seen) {
    if (!needs_velocity(*seen, *model.equation)) continue;
    const double side = seen->height > seen->background ? 1 : -1;
    const auto place_in = [&](const FieldView& field, bool is_sharp) {
      const Crest crest = crest_near(field, seen->position, side);
      if (model.grid.is_lattice) return centroid_of(field, crest, seen->background);
      return (is_sharp ? sharpened(field, crest) : crest).position;
    };
    const auto move = [&](bool is_sharp) {
      return std::remainder(place_in(later, is_sharp) - place_in(earlier, is_sharp), lap);
    };
    double moved = move(false);
    // A parabola's velocity is too rough to count many laps.
    if (!model.grid.is_lattice && std::abs(moved) / step * model.clock.duration > lap)
      moved = move(true);
    // After a longer move, the climb may have ended on another crest.
    if (std::abs(moved) < 2 * (seen->radius > 0 ? seen->radius : 2 * model.grid.dx()))
      seen->velocity = moved / step;
  }
}

void measure_first_velocities(const Model& model, const Landing& landing, const TimeLevel& start,
                              std::vector<Sighting>& sightings) {
  const auto is_wanted = [&](const Sighting& seen) {
    return needs_velocity(seen, *model.equation);
  };
  // Between ends a lone crest has no rival for its track, and no laps to count.
  if (std::ranges::count_if(sightings, is_wanted) < (model.grid.has_ends ? 2 : 1)) return;
  const double step = std::min(model.clock.dt, model.clock.duration);
  std::vector<double> u(start.u.begin(), start.u.end());
  if (advance_aside(model, landing, 0, step, u))
    measure_velocities(model, 0, std::array{TimeLevel{step, u}, start}, sightings);
}

}  // namespace compacton
