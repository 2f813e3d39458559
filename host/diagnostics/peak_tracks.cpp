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

  double rise() const { return seen.height - seen.background; }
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
  const double growth = std::abs(fix.rise() / anchor.rise() - 1);
  const double miss =
      std::abs(std::remainder(fix.seen.position - anchor.expected_at(fix.seen.t), length));
  const double flight = std::abs(anchor.expected_at(fix.seen.t) - anchor.travelled);
  const bool both_free = track.last_free && fix.seen.is_free != 0;
  if (growth > (both_free ? 0.25 : 1) || miss > 6 * anchor.radius + 0.25 * flight)
    return std::nullopt;
  return 10 * growth + 0.2 * miss / anchor.radius;
}

/// A track looks only at the peaks nearest to its course, and one that is lost is given up once
/// many others have been seen later. That keeps the work in proportion to the number of sightings.
class Tracker {
 public:
  explicit Tracker(double length) : length_(length) {}

  const std::vector<Track>& tracks() const { return tracks_; }

  void assign(std::vector<Fix>& fixes) {
    std::sort(fixes.begin(), fixes.end(), [](const Fix& a, const Fix& b) {
      return std::pair(-std::abs(a.rise()), a.seen.position) <
             std::pair(-std::abs(b.rise()), b.seen.position);
    });
    std::vector<bool> placed(fixes.size());
    for (const auto& [cost, f, k] : likely_pairs(fixes)) {
      if (placed[f] || tracks_[k].fixes.back().seen.t == fixes[f].seen.t) continue;
      tracks_[k].extend(fixes[f], length_);
      placed[f] = true;
    }
    for (std::size_t f = 0; f < fixes.size(); ++f) {
      if (placed[f]) continue;
      followed_.push_back(tracks_.size());
      tracks_.emplace_back().extend(fixes[f], length_);
    }
    const std::size_t most = 2 * fixes.size() + most_lost;
    if (followed_.size() <= most) return;
    std::stable_sort(followed_.begin(), followed_.end(), [this](std::size_t a, std::size_t b) {
      return tracks_[a].fixes.back().seen.t > tracks_[b].fixes.back().seen.t;
    });
    followed_.resize(most);
  }

 private:
  static constexpr std::size_t most_nearby = 16;
  static constexpr std::size_t most_lost = 128;
  using Pairs = std::vector<std::tuple<double, std::size_t, std::size_t>>;

  double turn_of(double x) const { return x / length_ - std::floor(x / length_); }

  Pairs likely_pairs(const std::vector<Fix>& fixes) const {
    const std::size_t count = fixes.size();
    std::vector<std::pair<double, std::size_t>> around(count);
    for (std::size_t f = 0; f < count; ++f) around[f] = {turn_of(fixes[f].seen.position), f};
    std::sort(around.begin(), around.end());
    const std::size_t nearby = std::min(count, most_nearby);
    Pairs pairs;
    for (const std::size_t k : followed_) {
      const std::pair course(turn_of(tracks_[k].anchor().expected_at(fixes[0].seen.t)),
                             std::size_t{0});
      const std::size_t middle =
          std::lower_bound(around.begin(), around.end(), course) - around.begin();
      for (std::size_t i = 0; i < nearby; ++i) {
        const std::size_t f = around[(middle + count - nearby / 2 + i) % count].second;
        if (const auto cost = mismatch(tracks_[k], fixes[f], length_))
          pairs.emplace_back(*cost, f, k);
      }
    }
    std::sort(pairs.begin(), pairs.end());
    return pairs;
  }

  double length_;
  std::vector<Track> tracks_;
  std::vector<std::size_t> followed_;
};

Fix fix_of(const Sighting& seen, const Equation& equation) {
  if (const auto wave =
          seen.background == 0 ? equation.wave_of_height(seen.height) : std::nullopt) {
    return {seen, seen.position, wave->velocity, wave->radius};
  }
  const WaveOnBackground wave = equation.wave_between(seen.background, seen.height);
  return {seen, seen.position, wave.velocity,
          std::sqrt(std::abs((seen.height - seen.background) / wave.bend))};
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
          is_free ? fix.seen.height - track.first_free->seen.height : not_applicable,
          fix.seen.background};
}

}  // namespace

NumberTable track_peaks(const std::vector<Sighting>& sightings, const Model& model) {
  Tracker tracker(model.grid.length);
  std::vector<Fix> fixes;
  for (std::size_t i = 0; i < sightings.size(); ++i) {
    const Sighting& seen = sightings[i];
    fixes.push_back(fix_of(seen, *model.equation));
    if (i + 1 < sightings.size() && sightings[i + 1].t == seen.t) continue;
    tracker.assign(fixes);
    fixes.clear();
  }

  const std::vector<Track>& tracks = tracker.tracks();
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
