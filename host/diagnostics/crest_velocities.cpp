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

FieldView first_field_of(const Model& model, std::span<const double> state,
                         std::vector<double>& room) {
  return {model.grid, model.fields().real_view(model.fields().named[0], state, room)};
}

/// Empty if the step fails.
std::vector<double> state_ahead(const Model& model, const Landing& landing, const TimeLevel& now,
                                double step) {
  std::vector<double> u(now.u.begin(), now.u.end());
  if (!advance_aside(model, landing, now.t, now.t + step, u)) u.clear();
  return u;
}

/// A spectral step is exact for linear waves, so it may carry a crest past any number of others.
/// Then this is the time in which the field moves by about one cell, and otherwise `step`.
double shortened(double step, const Model& model, const Landing& landing, const TimeLevel& now) {
  if (!model.discretisation->is_spectral()) return step;
  const double moment = 1e-4 * std::min(step, model.clock.dt);
  const std::vector<double> ahead = state_ahead(model, landing, now, moment);
  if (ahead.empty()) return step;
  std::array<std::vector<double>, 2> room;
  const FieldView earlier = first_field_of(model, now.u, room[0]);
  const FieldView later = first_field_of(model, ahead, room[1]);
  double over_a_cell = 0;
  double over_the_moment = 0;
  for (std::int64_t m = 0; m < model.grid.points; ++m) {
    over_a_cell += std::pow(earlier[m + 1] - earlier[m], 2);
    over_the_moment += std::pow(later[m] - earlier[m], 2);
  }
  return std::fmin(step, moment * std::sqrt(over_a_cell / over_the_moment));
}

void measure_between(const Model& model, std::span<const double> from, std::span<const double> to,
                     double step, std::span<Sighting> sightings) {
  std::array<std::vector<double>, 2> room;
  const FieldView earlier = first_field_of(model, from, room[0]);
  const FieldView later = first_field_of(model, to, room[1]);
  const double lap = circumference_of(model.grid);
  for (Sighting& seen : sightings) {
    if (!needs_velocity(seen, *model.equation)) continue;
    const double side = seen.height > seen.background ? 1 : -1;
    const auto place_in = [&](const FieldView& field, bool is_sharp) {
      const Crest crest = crest_near(field, seen.position, side);
      if (model.grid.is_lattice) return centroid_of(field, crest, seen.background);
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
    if (std::abs(moved) < 2 * (seen.radius > 0 ? seen.radius : 2 * model.grid.dx()))
      seen.velocity = moved / step;
  }
}

}  // namespace

void measure_velocities(const Model& model, const Landing& landing, const TimeLevel& now,
                        std::span<const TimeLevel> levels, std::span<Sighting> sightings) {
  const std::span<Sighting> newest(std::ranges::lower_bound(sightings, now.t, {}, &Sighting::t),
                                   sightings.end());
  const bool has_a_step = levels.size() > 1;
  const auto wanted = std::ranges::count_if(
      newest, [&](const Sighting& seen) { return needs_velocity(seen, *model.equation); });
  // Between ends a lone crest has no rival for its track, and no laps to count.
  if (wanted < (model.grid.has_ends && !has_a_step ? 2 : 1)) return;
  const double own =
      has_a_step ? levels[0].t - levels[1].t : std::min(model.clock.dt, model.clock.duration);
  const double step = shortened(own, model, landing, now);
  if (has_a_step && step == own) {
    measure_between(model, levels[1].u, levels[0].u, step, newest);
  } else if (const std::vector<double> ahead = state_ahead(model, landing, now, step);
             !ahead.empty()) {
    measure_between(model, now.u, ahead, step, newest);
  }
}

}  // namespace compacton
