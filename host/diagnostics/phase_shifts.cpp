#include "host/diagnostics/phase_shifts.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "host/diagnostics/flight.hpp"

namespace compacton {
namespace {

constexpr std::size_t most_partners = 256;  // With more tracks, the search for one would be slow.

/// A bound from the two-soliton solution of KdV, in which waves of like height pull hardest. The
/// tail is that of sech^(2/n).
void add_pull(Fix& own, const Fix& other, double apart, double n) {
  constexpr double quick_resonance = 100;  // Any more takes long to build up.
  const double ratio = std::abs(other.rise() / own.rise());
  const double root = std::sqrt(ratio);
  const double resonance = std::min(std::pow((1 + root) / (1 - root), 2), 1e8);
  const double tail = std::exp2(2 / n) * std::exp(-std::sqrt(2 / n) * apart / other.radius);
  const double pull = own.radius * (0.25 + ratio) * tail;
  own.pull += pull * std::min(resonance, quick_resonance);
  own.slow_pull += pull * std::max(0.0, resonance - quick_resonance);
}

/// When the incoming track would have met those of others. Failing that, the middle of the gap.
double time_of_collision(const Flight& in, const Flight& out,
                         const std::vector<std::vector<Flight>>& all, double length) {
  const double middle = (in.finish + out.start) / 2;
  double sum = 0;
  double meetings = 0;
  for (std::size_t k = 0; k < all.size() && all.size() <= most_partners; ++k) {
    const auto other = std::find_if(all[k].rbegin(), all[k].rend(),
                                    [&](const Flight& one) { return one.start <= in.finish; });
    if (other == all[k].rend() || &*other == &in) continue;
    const double apart = std::remainder(other->at(middle) - in.at(middle), length);
    const double t = middle + apart / (in.velocity - other->velocity);
    if (!(t > in.finish && t < out.start)) continue;
    sum += t;
    ++meetings;
  }
  return meetings > 0 ? sum / meetings : middle;
}

/// A flight too short to show its own course borrows that of the peak's longest, as if the
/// collisions were elastic. The speeds that their heights give tell how far that may be wrong.
void mend_short_flights(std::vector<Flight>& flights, const std::vector<Fix>& fixes,
                        const std::vector<double>& collisions) {
  const Flight longest = *std::max_element(
      flights.rbegin(), flights.rend(),
      [](const Flight& a, const Flight& b) { return a.end - a.first < b.end - b.first; });
  const auto gap_in_speed = [&](const Flight& flight) {
    return std::abs(fixes[flight.clearest].velocity - fixes[longest.clearest].velocity);
  };
  // If even the longest is short, any of the heights may be the false one.
  const double least_gap = longest.end - longest.first < fewest_in_flight
                               ? gap_in_speed(std::ranges::max(flights, {}, gap_in_speed))
                               : 0;
  for (std::size_t j = 0; j < flights.size(); ++j) {
    Flight& flight = flights[j];
    if ((j == 0 || flight.knows_course_to(collisions[j - 1])) &&
        (j == collisions.size() || flight.knows_course_to(collisions[j])))
      continue;
    flight.velocity = longest.velocity;
    flight.velocity_error = longest.velocity_error + 2 * std::max(gap_in_speed(flight), least_gap);
  }
}

/// Between close collisions a wave is never quite alone, and its track has the wrong slope. If the
/// clearest flights before and after agree, and it does not contradict them, it takes their speed.
void mend_flights_between(std::vector<Flight>& flights) {
  const auto clearer = [&](std::size_t a, std::size_t b) {
    return flights[a].velocity_error < flights[b].velocity_error ? a : b;
  };
  std::vector<std::size_t> clearest_from(flights.size(), flights.size() - 1);
  for (std::size_t j = flights.size() - 1; j-- > 0;)
    clearest_from[j] = clearer(j, clearest_from[j + 1]);
  for (std::size_t j = 1, clearest = 0; j + 1 < flights.size(); clearest = clearer(j++, clearest)) {
    const Flight& before = flights[clearest];
    const Flight& after = flights[clearest_from[j + 1]];
    const Flight& better = flights[clearer(clearest, clearest_from[j + 1])];
    const double error = std::abs(after.velocity - before.velocity) + better.velocity_error;
    Flight& flight = flights[j];
    if (error < flight.velocity_error &&
        std::abs(flight.velocity - better.velocity) < error + flight.velocity_error) {
      flight.velocity = better.velocity;
      flight.velocity_error = error;
    }
  }
}

/// How far the last fix lies off the first one's course, if a steady force has bent the track.
double bend_of(std::span<const Fix> fixes) {
  const Fix& first = fixes.front();
  const Fix& last = fixes.back();
  if (fixes.size() < 3) return std::abs(last.travelled - first.expected_at(last.seen.t));
  const Fix& middle = fixes[fixes.size() / 2];
  const double share = (middle.seen.t - first.seen.t) / (last.seen.t - first.seen.t);
  const double sag = std::lerp(first.travelled, last.travelled, share) - middle.travelled;
  return std::abs(sag) / (share * (1 - share));
}

/// Waves of like height turn each other aside from afar, and look free all the while. By fix: as
/// much of the bend in the flight so far as their tails can explain.
std::vector<double> drifts_in(std::span<const Fix> flight, bool is_first) {
  std::vector<double> drifts(flight.size());
  const Fix& first = flight[0];
  double least_pull = is_first ? 0 : first.slow_pull;  // A pull that fades is the last collision's.
  double pull = 0;
  double bend = 0;
  for (std::size_t i = 1; i < flight.size(); ++i) {
    const Fix& last = flight[i];
    least_pull = std::min(least_pull, last.slow_pull);
    pull = std::max({pull, last.slow_pull - least_pull, is_first ? first.slow_pull : 0});
    bend = std::max(bend, bend_of(flight.first(i + 1)));
    drifts[i] = std::min(pull, 2 * bend);
  }
  return drifts;
}

std::vector<PhaseShift> shifts_along(const std::vector<Fix>& fixes, std::vector<Flight> flights,
                                     const std::vector<double>& collisions) {
  std::vector<PhaseShift> shifts(fixes.size());
  if (flights.empty()) return shifts;
  mend_short_flights(flights, fixes, collisions);
  mend_flights_between(flights);
  // The place of a flight between two collisions drops out of the sum, and only its speed stays.
  double earlier_error = flights[0].x_error;
  PhaseShift total{0, 0};
  for (std::size_t j = 0; j < flights.size(); ++j) {
    const Flight& out = flights[j];
    if (j > 0) {
      const Flight& in = flights[j - 1];
      const double t = collisions[j - 1];
      earlier_error += in.velocity_error * (t - (j == 1 ? in.t : collisions[j - 2]));
      total = {total.value + out.at(t) - in.at(t),
               earlier_error + out.x_error + out.velocity_error * (out.t - t)};
    }
    const std::vector<double> drifts =
        drifts_in(std::span(fixes).subspan(out.first, out.end - out.first), j == 0);
    for (std::size_t i = out.first; i < out.end; ++i) {
      const double drift = drifts[i - out.first];
      if (fixes[i].seen.is_free != 0 && drift < 0.2 * fixes[i].radius)
        shifts[i] = {total.value, total.error + drift};
    }
  }
  return shifts;
}

/// Of the waves that were free once, and then were not recognised again.
std::vector<Fix> last_free_fixes_of_lost(const std::vector<Track>& tracks) {
  double end = 0;
  for (const Track& track : tracks) end = std::max(end, track.fixes.back().seen.t);
  std::vector<Fix> lost;
  for (const Track& track : tracks) {
    if (track.last_undisturbed && track.fixes.back().seen.t < end) lost.push_back(track.anchor());
  }
  return lost;
}

/// A peak that first appears near the course of a lost wave may be that wave, after a collision
/// that changed it. Its shift in that collision is then unknown.
bool may_be_a_lost_wave(const Fix& first, std::span<const Fix> lost, double length) {
  if (first.seen.t > 0 && lost.size() > most_partners) return true;
  return std::ranges::any_of(lost, [&](const Fix& other) {
    const double miss =
        std::remainder(first.seen.position - other.expected_at(first.seen.t), length);
    return other.seen.t < first.seen.t && std::abs(miss) < 8 * std::max(first.radius, other.radius);
  });
}

}  // namespace

void measure_pulls(std::vector<Fix>& fixes, const Model& model) {
  constexpr std::size_t most_neighbours = 6;
  const WaveTraits traits = model.equation->wave_traits();
  if (traits.has_edges) return;
  const double n = traits.convection_degree > 1 ? traits.convection_degree - 1 : 1;
  std::vector<std::size_t> around(fixes.size());
  std::iota(around.begin(), around.end(), 0);
  std::ranges::sort(around, {}, [&](std::size_t f) { return fixes[f].seen.position; });
  const std::size_t count = fixes.size();
  const std::size_t nearby = std::min(count, most_neighbours + 1);
  for (std::size_t i = 0; i < count; ++i) {
    Fix& own = fixes[around[i]];
    for (std::size_t k = 0; k < nearby && own.shows_own_height; ++k) {
      const Fix& other = fixes[around[(i + count - nearby / 2 + k) % count]];
      const double apart =
          std::remainder(other.seen.position - own.seen.position, circumference_of(model.grid));
      if (&other != &own) add_pull(own, other, std::abs(apart), n);
    }
  }
}

std::vector<std::vector<PhaseShift>> phase_shifts(const std::vector<Track>& tracks,
                                                  const Model& model) {
  std::vector<std::vector<Flight>> flights(tracks.size());
  const std::vector<Fix> lost = last_free_fixes_of_lost(tracks);
  for (std::size_t k = 0; k < tracks.size() && model.equation->wave_traits().is_uniform; ++k) {
    if (!may_be_a_lost_wave(tracks[k].fixes[0], lost, circumference_of(model.grid)))
      flights[k] = flights_of(tracks[k].fixes, model);
  }
  std::vector<std::vector<PhaseShift>> shifts;
  for (std::size_t k = 0; k < tracks.size(); ++k) {
    std::vector<double> collisions;
    for (std::size_t j = 1; j < flights[k].size(); ++j)
      collisions.push_back(time_of_collision(flights[k][j - 1], flights[k][j], flights,
                                             circumference_of(model.grid)));
    shifts.push_back(shifts_along(tracks[k].fixes, flights[k], collisions));
  }
  return shifts;
}

}  // namespace compacton
