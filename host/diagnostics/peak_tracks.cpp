#include "host/diagnostics/peak_tracks.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "host/diagnostics/phase_shifts.hpp"
#include "host/diagnostics/tracker.hpp"

namespace compacton {
namespace {

Fix fix_of(const Sighting& seen, const Equation& equation) {
  const bool is_free = seen.is_free != 0;
  if (seen.radius > 0)
    return {seen, seen.position, is_free && !std::isnan(seen.velocity) ? seen.velocity : 0,
            seen.radius, is_free};
  if (const auto wave =
          seen.background == 0 ? equation.waves().wave_of_height(seen.height) : std::nullopt)
    return {seen, seen.position, wave->velocity, wave->radius, is_free};
  const WaveOnBackground wave = equation.waves().wave_between(seen.background, seen.height);
  const double radius = std::sqrt(std::abs((seen.height - seen.background) / wave.bend));
  return {seen, seen.position, wave.velocity,
          equation.driven_radius() > 0 ? equation.driven_radius() : radius, is_free};
}

/// On a lattice a crest wobbles, so the tracks follow the centre. Doing this twice undoes it.
Sighting with_place_to_follow(Sighting seen, const Grid& grid) {
  if (grid.is_lattice) std::swap(seen.position, seen.centre);
  return seen;
}

/// Waves that overlap at the start are known by being free later, with the same height.
void recognise_waves(std::vector<Fix>& at_start, const std::vector<Sighting>& sightings) {
  constexpr double same_height = 0.04;
  std::vector<double> heights;
  for (const Sighting& seen : sightings) {
    if (seen.is_free != 0) heights.push_back(seen.height);
  }
  std::sort(heights.begin(), heights.end());
  for (Fix& fix : at_start) {
    const double slack = same_height * std::abs(fix.rise());
    const auto nearest = std::lower_bound(heights.begin(), heights.end(), fix.seen.height - slack);
    if (nearest != heights.end() && *nearest <= fix.seen.height + slack)
      fix.shows_own_height = true;
  }
}

using PeakRow = std::array<double, peak_columns.size()>;

/// Of the wave that was found for this place at the start.
std::optional<double> given_velocity(const Fix& first, const Model& model,
                                     std::span<const InitialPart> parts) {
  for (const InitialPart& part : parts) {
    if (!part.found || first.has_law() || first.seen.t != 0) continue;
    const double middle = part.numbers.at("x0") + part.flat_width() / 2;
    if (std::abs(std::remainder(first.seen.position - middle, circumference_of(model.grid))) <
        first.radius)
      return part.found->wave().speed() - model.frame_speed;
  }
  return std::nullopt;
}

void add_rows(const Track& track, std::size_t number, std::optional<double> velocity,
              const std::vector<PhaseShift>& phase_shifts, const Grid& grid,
              std::vector<PeakRow>& rows) {
  const std::vector<Fix>& fixes = track.fixes;
  Fix origin = fixes[0];
  for (std::size_t i = 1; i < fixes.size() && !origin.shows_own_height; ++i) origin = fixes[i];
  // A wave that was not alone at the start shows its own speed only later.
  if (origin.seen.is_free == 0) origin.velocity = track.anchor().velocity;
  origin.velocity = velocity.value_or(origin.velocity);
  for (std::size_t i = 0; i < fixes.size(); ++i) {
    const Fix& fix = fixes[i];
    const Fix& before = fixes[i > 0 ? i - 1 : i];
    const Fix& after = fixes[std::min(i + 1, fixes.size() - 1)];
    const bool is_free = fix.seen.is_free != 0;
    const Sighting places = with_place_to_follow(fix.seen, grid);
    rows.push_back(
        {fix.seen.t, static_cast<double>(number), fix.seen.height, places.position,
         &before == &after ? not_applicable
                           : (after.travelled - before.travelled) / (after.seen.t - before.seen.t),
         fix.seen.is_free,
         is_free && (fix.has_law() || velocity) ? fix.travelled - origin.expected_at(fix.seen.t)
                                                : not_applicable,
         is_free ? fix.seen.height - origin.seen.height : not_applicable, fix.seen.background,
         phase_shifts[i].value, phase_shifts[i].error, places.centre});
  }
}

}  // namespace

NumberTable track_peaks(const std::vector<Sighting>& sightings, const Model& model,
                        std::span<const InitialPart> parts, bool are_sharp) {
  Tracker tracker(circumference_of(model.grid));
  std::vector<Fix> fixes;
  for (std::size_t i = 0; i < sightings.size(); ++i) {
    const Sighting& seen = sightings[i];
    fixes.push_back(fix_of(with_place_to_follow(seen, model.grid), *model.equation));
    fixes.back().is_sharp = are_sharp;
    if (model.grid.is_lattice) fixes.back().wobble = 3 * std::pow(model.grid.dx() / seen.radius, 4);
    if (i + 1 < sightings.size() && sightings[i + 1].t == seen.t) continue;
    if (seen.t == 0) recognise_waves(fixes, sightings);
    measure_pulls(fixes, model);
    tracker.assign(fixes);
    fixes.clear();
  }

  const std::vector<Track> tracks = std::move(tracker).tracks();
  std::vector<PeakRow> rows;
  const std::vector<std::vector<PhaseShift>> shifts = phase_shifts(tracks, model);
  for (std::size_t k = 0; k < tracks.size(); ++k)
    add_rows(tracks[k], k + 1, given_velocity(tracks[k].fixes[0], model, parts), shifts[k],
             model.grid, rows);
  std::stable_sort(rows.begin(), rows.end(),
                   [](const PeakRow& a, const PeakRow& b) { return a[0] < b[0]; });
  NumberTable table{peak_columns, {}};
  for (const PeakRow& row : rows) table.cells.insert(table.cells.end(), row.begin(), row.end());
  return table;
}

}  // namespace compacton
