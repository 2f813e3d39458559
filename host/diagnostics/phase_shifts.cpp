#include "host/diagnostics/phase_shifts.hpp"

#include <algorithm>
#include <cmath>

namespace compacton {
namespace {

constexpr std::size_t fewest_in_flight = 3;  // A crest can look free for a moment in a collision.
constexpr std::size_t most_partners = 256;   // With more tracks, the search for one would be slow.

/// A straight piece of a track: the fixes from `first` to before `end`, and the line through them.
struct Flight {
  std::size_t first, end;
  double start = 0, finish = 0;
  double t = 0, x = 0, velocity = 0;

  double at(double time, double slope) const { return x + slope * (time - t); }
  /// Whether it is long enough to be carried on as far as this.
  bool knows_course_to(double time) const {
    return end - first >= fewest_in_flight && finish - start > 0.2 * std::abs(time - t);
  }
};

/// Another wave's tail pulls at the crest, so the weights crowd where the others are farthest.
void fit_line(const std::vector<Fix>& fixes, Flight& flight) {
  const auto weight = [&](std::size_t i) { return std::pow(fixes[i].clearance, 12); };
  double total = 0;
  for (std::size_t i = flight.first; i < flight.end; ++i) {
    total += weight(i);
    flight.t += (fixes[i].seen.t - flight.t) * weight(i) / total;
    flight.x += (fixes[i].travelled - flight.x) * weight(i) / total;
  }
  double spread = 0;
  double rise = 0;
  for (std::size_t i = flight.first; i < flight.end; ++i) {
    spread += weight(i) * std::pow(fixes[i].seen.t - flight.t, 2);
    rise += weight(i) * (fixes[i].seen.t - flight.t) * (fixes[i].travelled - flight.x);
  }
  flight.start = fixes[flight.first].seen.t;
  flight.finish = fixes[flight.end - 1].seen.t;
  flight.velocity = flight.end - flight.first > 1 ? rise / spread : fixes[flight.first].velocity;
}

/// A whole collision may lie between two samples, and then shows as a jump.
bool flies_on(const Fix& last, const Fix& next, double c0) {
  const double distance = std::abs(last.velocity + c0) * (next.seen.t - last.seen.t);
  return last.seen.is_free != 0 && next.seen.is_free != 0 && !next.follows_gap &&
         std::abs(next.travelled - last.expected_at(next.seen.t)) <
             0.2 * last.radius + 0.03 * distance;
}

std::vector<Flight> flights_of(const std::vector<Fix>& fixes, double c0) {
  std::vector<Flight> flights;
  for (std::size_t first = 0, end = 1; first < fixes.size(); first = end++) {
    if (!fixes[first].shows_own_height) continue;
    while (end < fixes.size() && flies_on(fixes[end - 1], fixes[end], c0)) ++end;
    if (end - first < fewest_in_flight && first > 0 && end < fixes.size()) continue;
    fit_line(fixes, flights.emplace_back(Flight{first, end}));
  }
  return flights;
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
    const double apart =
        std::remainder(other->at(middle, other->velocity) - in.at(middle, in.velocity), length);
    const double t = middle + apart / (in.velocity - other->velocity);
    if (!(t > in.finish && t < out.start)) continue;
    sum += t;
    ++meetings;
  }
  return meetings > 0 ? sum / meetings : middle;
}

/// A flight too short to show its own course borrows that of the peak's longest, as if the
/// collisions were elastic.
double gap_between(const Flight& in, const Flight& out, double t, const Flight& longest) {
  const auto at_collision = [&](const Flight& own) {
    return own.at(t, own.knows_course_to(t) ? own.velocity : longest.velocity);
  };
  return at_collision(out) - at_collision(in);
}

}  // namespace

std::vector<std::vector<double>> phase_shifts(const std::vector<Track>& tracks,
                                              const Model& model) {
  std::vector<std::vector<Flight>> flights;
  flights.reserve(tracks.size());
  for (const Track& track : tracks) flights.push_back(flights_of(track.fixes, model.equation->c0));
  std::vector<std::vector<double>> shifts;
  for (std::size_t k = 0; k < tracks.size(); ++k) {
    const std::vector<Fix>& fixes = tracks[k].fixes;
    std::vector<double>& own = shifts.emplace_back(fixes.size(), not_applicable);
    if (!model.equation->wave_traits().is_uniform) continue;
    const auto longest = std::max_element(
        flights[k].rbegin(), flights[k].rend(),
        [](const Flight& a, const Flight& b) { return a.end - a.first < b.end - b.first; });
    double total = 0;
    for (std::size_t j = 0; j < flights[k].size(); ++j) {
      const Flight& flight = flights[k][j];
      if (j > 0) {
        const Flight& in = flights[k][j - 1];
        total += gap_between(in, flight, time_of_collision(in, flight, flights, model.grid.length),
                             *longest);
      }
      for (std::size_t i = flight.first; i < flight.end; ++i) {
        if (fixes[i].seen.is_free != 0) own[i] = total;
      }
    }
  }
  return shifts;
}

}  // namespace compacton
