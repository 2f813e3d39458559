// Joins the peaks of one sample after another into tracks.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "host/diagnostics/exchanges.hpp"
#include "host/diagnostics/track.hpp"

namespace compacton {

/// The distance to the nearest other peak, if the fix lies on the course from the earlier one and
/// no other peak is near. Otherwise 0.
inline double room_on_course(const Fix& earlier, const Fix& fix, double length) {
  const double miss =
      std::abs(std::remainder(fix.seen.position - earlier.expected_at(fix.seen.t), length));
  const double room = std::min(earlier.clearance, fix.clearance) * length;
  return miss < std::min(room / 4, 2 * std::max(earlier.radius, fix.radius)) ? room : 0;
}

/// Lower is better. Waves leave a collision with their height, a few radii off their course, or
/// after many collisions far off it.
inline std::optional<double> mismatch(const Track& track, const Fix& fix, double length) {
  const Fix& anchor = track.anchor();
  if (fix.rise() * anchor.rise() <= 0) return std::nullopt;
  // Not the change of the rise, since in a collision the troughs fill up.
  const double rise = track.expected_rise(fix.seen.t);
  double growth =
      std::abs((fix.seen.height - (anchor.seen.height + (rise - anchor.rise()))) / rise);
  const double expected = track.expected_for(fix, length);
  const double miss = std::abs(std::remainder(fix.seen.position - expected, length));
  const double flight = std::abs(expected - anchor.travelled);
  const bool both_known = track.last_undisturbed && fix.shows_own_height;
  // Without a law, a wave that has been seen once may have any speed.
  const bool is_unknown = !fix.has_law() && track.fixes.size() == 1;
  const double radii = is_unknown ? 30 : track.last_undisturbed && growth < 0.3 ? 30 : 6;
  // A crest may also grow, fade or breathe by itself, or trade its height with another field. Then
  // only its place tells who it is.
  const double room = std::max(room_on_course(track.fixes.back(), fix, length),
                               room_on_course(anchor, fix, length));
  if (room == 0 && (growth > (both_known ? 0.25 : 1) + anchor.wobble ||
                    miss > radii * anchor.radius + 0.25 * flight))
    return std::nullopt;
  if (!fix.has_law() && room > 8 * std::max(fix.radius, anchor.radius))
    growth = std::min(growth, 0.1);
  // A known wave has the first claim, before a crest that was born in a collision.
  const double claim = track.last_undisturbed ? 0 : 2;
  // Waves of one height differ in speed, or they would not meet.
  const double swerve =
      std::abs(fix.seen.velocity - anchor.velocity) * (fix.seen.t - anchor.seen.t);
  const bool shows_speed = fix.seen.is_free != 0 && !std::isnan(swerve) &&
                           (!is_unknown || !std::isnan(anchor.seen.velocity));
  return claim + 10 * growth + 0.2 * (miss + (shows_speed ? swerve : 0)) / anchor.radius;
}

/// A track looks only at the peaks nearest to its course, and one that is lost is given up once
/// many others have been seen later. That keeps the work in proportion to the number of sightings.
class Tracker {
 public:
  explicit Tracker(double length) : length_(length) {}

  std::vector<Track> tracks() && {
    mend_exchanges(tracks_, crossings_, length_);
    return std::move(tracks_);
  }

  void assign(std::vector<Fix>& fixes) {
    std::sort(fixes.begin(), fixes.end(), [](const Fix& a, const Fix& b) {
      return std::pair(-std::abs(a.rise()), a.seen.position) <
             std::pair(-std::abs(b.rise()), b.seen.position);
    });
    std::vector<bool> placed(fixes.size());
    for (const auto& [cost, f, k] : likely_pairs(fixes)) {
      if (placed[f] || tracks_[k].fixes.back().seen.t == fixes[f].seen.t) continue;
      fixes[f].may_have_collided = tracks_[k].fixes.back().seen.t < last_time_;
      tracks_[k].extend(fixes[f], length_);
      placed[f] = true;
    }
    last_time_ = fixes[0].seen.t;
    note_passings();
    note_crossings();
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

  /// The known waves that have just been seen again, in the order of their places so many samples
  /// back, counting this one.
  std::vector<std::size_t> seen_again(int back) const {
    std::vector<std::size_t> around;
    for (const std::size_t k : followed_) {
      const Track& track = tracks_[k];
      if (track.last_undisturbed && track.fixes.back().seen.t == last_time_ &&
          (back == 1 || !track.fixes.back().may_have_collided))
        around.push_back(k);
    }
    std::ranges::sort(around, {},
                      [&](std::size_t k) { return tracks_[k].fixes.end()[-back].seen.position; });
    return around;
  }

  /// A whole collision may lie between two samples. The waves have then changed their order.
  void note_passings() {
    const std::vector<std::size_t> around = seen_again(2);
    const auto reached = [&](std::size_t k) {
      const std::vector<Fix>& fixes = tracks_[k].fixes;
      return fixes.end()[-2].seen.position + fixes.back().travelled - fixes.end()[-2].travelled;
    };
    const auto mark = [&](const std::vector<std::size_t>& tracks, double way) {
      double front = -HUGE_VAL;  // Of those that started behind, which on a ring are all.
      for (const std::size_t k : tracks) front = std::max(front, way * reached(k) - length_);
      for (const std::size_t k : tracks) {
        if (front > way * reached(k)) tracks_[k].fixes.back().may_have_collided = true;
        front = std::max(front, way * reached(k));
      }
    };
    mark(around, 1);
    mark(std::vector(around.rbegin(), around.rend()), -1);
  }

  void note_crossings() {
    const std::vector<std::size_t> around = seen_again(1);
    const std::size_t pairs = around.size() > 2 ? around.size() : around.size() / 2;
    for (std::size_t i = 0; i < pairs; ++i) {
      const HeightCrossing crossing{last_time_, around[i], around[(i + 1) % around.size()]};
      const auto is_left_taller = [&](int back) {
        return tracks_[crossing.left].fixes.end()[-back].seen.height >
               tracks_[crossing.right].fixes.end()[-back].seen.height;
      };
      if (is_left_taller(1) != is_left_taller(2)) crossings_.push_back(crossing);
    }
  }

  /// Without a law any lone, even crest looks free. It is not, where two known waves are due.
  void mark_merged(std::vector<Fix>& fixes,
                   std::span<const std::pair<std::size_t, std::size_t>> candidates) const {
    std::vector<const Fix*> due(fixes.size());
    for (const auto& [f, k] : candidates) {
      Fix& fix = fixes[f];
      if (fix.has_law() || !fix.shows_own_height || !tracks_[k].last_undisturbed) continue;
      const Fix& anchor = tracks_[k].anchor();
      const double t = fix.seen.t;
      if (std::abs(std::remainder(fix.seen.position - anchor.expected_at(t), length_)) >
          4 * anchor.radius)
        continue;
      const Fix* other = std::exchange(due[f], &anchor);
      // Two that never came from apart are one wave, which was lost for a while.
      if (other == nullptr || std::abs(anchor.velocity - other->velocity) *
                                      (t - std::min(anchor.seen.t, other->seen.t)) <
                                  anchor.radius)
        continue;
      fix.shows_own_height = false;
      fix.seen.is_free = 0;
      fix.seen.velocity = not_applicable;
    }
  }

  /// Also gives each fix its clearance.
  Pairs likely_pairs(std::vector<Fix>& fixes) const {
    const std::size_t count = fixes.size();
    std::vector<std::pair<double, std::size_t>> around(count);
    for (std::size_t f = 0; f < count; ++f) around[f] = {turn_of(fixes[f].seen.position), f};
    std::sort(around.begin(), around.end());
    for (std::size_t i = 0; i < count && count > 1; ++i) {
      const auto [turn, f] = around[i];
      fixes[f].clearance =
          std::min(std::abs(std::remainder(around[(i + 1) % count].first - turn, 1)),
                   std::abs(std::remainder(around[(i + count - 1) % count].first - turn, 1)));
    }
    const std::size_t nearby = std::min(count, most_nearby);
    std::vector<std::pair<std::size_t, std::size_t>> candidates;
    for (const std::size_t k : followed_) {
      const std::pair course(turn_of(tracks_[k].anchor().expected_at(fixes[0].seen.t)),
                             std::size_t{0});
      const std::size_t middle =
          std::lower_bound(around.begin(), around.end(), course) - around.begin();
      for (std::size_t i = 0; i < nearby; ++i)
        candidates.emplace_back(around[(middle + count - nearby / 2 + i) % count].second, k);
    }
    mark_merged(fixes, candidates);
    Pairs pairs;
    for (const auto& [f, k] : candidates) {
      if (const auto cost = mismatch(tracks_[k], fixes[f], length_))
        pairs.emplace_back(*cost, f, k);
    }
    std::sort(pairs.begin(), pairs.end());
    return pairs;
  }

  double length_;
  double last_time_ = 0;
  std::vector<Track> tracks_;
  std::vector<std::size_t> followed_;
  std::vector<HeightCrossing> crossings_;
};

}  // namespace compacton
