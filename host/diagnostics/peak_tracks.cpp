#include "host/diagnostics/peak_tracks.hpp"

#include <algorithm>
#include <optional>
#include <tuple>

#include "host/model/solitary_wave.hpp"

namespace compacton {
namespace {

/// A sighting whose position counts the turns around the ring, with the wave of its height.
struct Fix {
  Sighting seen;
  double travelled;
  double velocity, radius;

  double expected_at(double t) const { return travelled + velocity * (t - seen.t); }
};

struct Track {
  std::vector<Fix> fixes;
  std::optional<Fix> first_free, last_free;

  /// Collisions bend heights and paths for a while, so a track steers by its last free fix.
  const Fix& anchor() const { return last_free ? *last_free : fixes.back(); }

  void extend(Fix fix, double length) {
    if (!fixes.empty()) {
      const double expected = anchor().expected_at(fix.seen.t);
      fix.travelled = expected + std::remainder(fix.seen.position - expected, length);
    }
    fixes.push_back(fix);
    if (fix.seen.is_free == 0) return;
    last_free = fix;
    if (!first_free) first_free = fix;
  }
};

/// Lower is better. Waves leave a collision with their height, a few radii off their course.
std::optional<double> mismatch(const Track& track, const Fix& fix, double length) {
  const Fix& anchor = track.anchor();
  const double growth = std::abs(fix.seen.height / anchor.seen.height - 1);
  const double miss =
      std::abs(std::remainder(fix.seen.position - anchor.expected_at(fix.seen.t), length));
  const double flight = std::abs(anchor.expected_at(fix.seen.t) - anchor.travelled);
  const bool both_free = track.last_free && fix.seen.is_free != 0;
  if (growth > (both_free ? 0.25 : 1) || miss > 6 * anchor.radius + 0.25 * flight)
    return std::nullopt;
  return 10 * growth + 0.2 * miss / anchor.radius;
}

void assign(std::vector<Fix>& fixes, std::vector<Track>& tracks, double length) {
  std::sort(fixes.begin(), fixes.end(), [](const Fix& a, const Fix& b) {
    return std::pair(-std::abs(a.seen.height), a.seen.position) <
           std::pair(-std::abs(b.seen.height), b.seen.position);
  });
  std::vector<std::tuple<double, std::size_t, std::size_t>> pairs;
  for (std::size_t f = 0; f < fixes.size(); ++f) {
    for (std::size_t k = 0; k < tracks.size(); ++k) {
      if (const auto cost = mismatch(tracks[k], fixes[f], length)) pairs.emplace_back(*cost, f, k);
    }
  }
  std::sort(pairs.begin(), pairs.end());
  std::vector<bool> placed(fixes.size());
  for (const auto& [cost, f, k] : pairs) {
    if (placed[f] || tracks[k].fixes.back().seen.t == fixes[f].seen.t) continue;
    tracks[k].extend(fixes[f], length);
    placed[f] = true;
  }
  for (std::size_t f = 0; f < fixes.size(); ++f) {
    if (!placed[f]) tracks.emplace_back().extend(fixes[f], length);
  }
}

using PeakRow = std::array<double, peak_columns.size()>;

PeakRow peak_row(const Track& track, std::size_t number, std::size_t i) {
  const Fix& fix = track.fixes[i];
  const Fix& before = track.fixes[i > 0 ? i - 1 : i];
  const Fix& after = track.fixes[std::min(i + 1, track.fixes.size() - 1)];
  const bool is_free = fix.seen.is_free != 0;
  return {fix.seen.t,
          static_cast<double>(number),
          fix.seen.height,
          fix.seen.position,
          &before == &after ? not_applicable
                            : (after.travelled - before.travelled) / (after.seen.t - before.seen.t),
          fix.seen.is_free,
          is_free ? fix.travelled - track.first_free->expected_at(fix.seen.t) : not_applicable,
          is_free ? fix.seen.height - track.first_free->seen.height : not_applicable};
}

}  // namespace

NumberTable track_peaks(const std::vector<Sighting>& sightings, const Model& model) {
  std::vector<Track> tracks;
  std::vector<Fix> fixes;
  for (std::size_t i = 0; i < sightings.size(); ++i) {
    const Sighting& seen = sightings[i];
    const SolitaryWave wave = SolitaryWave::of_height(model.equation, seen.height);
    fixes.push_back({seen, seen.position, wave.velocity(), wave.radius()});
    if (i + 1 < sightings.size() && sightings[i + 1].t == seen.t) continue;
    assign(fixes, tracks, model.grid.length);
    fixes.clear();
  }

  std::vector<PeakRow> rows;
  for (std::size_t k = 0; k < tracks.size(); ++k) {
    for (std::size_t i = 0; i < tracks[k].fixes.size(); ++i)
      rows.push_back(peak_row(tracks[k], k + 1, i));
  }
  std::stable_sort(rows.begin(), rows.end(),
                   [](const PeakRow& a, const PeakRow& b) { return a[0] < b[0]; });
  NumberTable table{peak_columns, {}};
  for (const PeakRow& row : rows) table.cells.insert(table.cells.end(), row.begin(), row.end());
  return table;
}

}  // namespace compacton
