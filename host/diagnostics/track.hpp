// The path of one peak.
#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "host/diagnostics/peaks.hpp"

namespace compacton {

/// A sighting whose position counts the turns around the ring, with the wave of its height.
struct Fix {
  Sighting seen;
  double travelled;
  double velocity, radius;
  /// It is free, or else it stands at the start with the height of a wave that is free later.
  bool shows_own_height = false;
  double clearance = 0.5;  ///< The share of the ring to the nearest other peak.
  double pull = 0;         ///< How far the tails of other waves may have moved the crest.
  double slow_pull = 0;    ///< How much farther those of its own height may move it, given time.
  double wobble = 0;       ///< The share of its rise that it may lose between a lattice's sites.
  bool is_sharp = false;   ///< It was placed by eight points, and not by a parabola.
  /// Its track was not seen in the sample before, or has passed another wave since.
  bool may_have_collided = false;

  /// Otherwise `velocity` is measured, as its track goes on.
  bool has_law() const { return seen.radius == 0; }
  double rise() const { return seen.height - seen.background; }
  double expected_at(double t) const { return travelled + velocity * (t - seen.t); }
};

struct Track {
  std::vector<Fix> fixes;
  std::optional<Fix> last_undisturbed;

  /// Collisions bend heights and paths for a while, so a track steers by its last undisturbed fix.
  const Fix& anchor() const { return last_undisturbed ? *last_undisturbed : fixes.back(); }

  /// A wave that has faded or grown while it was free goes on doing so in a collision.
  double expected_rise(double t) const {
    const Fix& last = anchor();
    if (!last_undisturbed) return last.rise();
    const Fix& first = fixes[first_undisturbed_];
    const double change = std::log(last.rise() / first.rise());
    if (!(std::abs(change) > 0.02 + last.wobble)) return last.rise();
    return last.rise() * std::exp(std::clamp(
                             change * (t - last.seen.t) / (last.seen.t - first.seen.t), -3.0, 3.0));
  }

  /// Places alone cannot count the laps between two samples, or the crests of a train that have
  /// passed. The crest's own velocity can, if it is free or steady.
  double expected_for(const Fix& fix, double length) const {
    const double on_course = anchor().expected_at(fix.seen.t);
    const Fix& last = fixes.back();
    const bool has_no_course = fixes.size() == 1 && !last.has_law();
    const bool is_steady = change_of_velocity(fix) * (fix.seen.t - last.seen.t) < last.radius / 2;
    const bool is_in_a_train = !last_undisturbed && (is_steady || has_no_course);
    if (fix.seen.is_free == 0 && !is_in_a_train) return on_course;
    const double velocity = is_in_a_train ? measured_velocity_ : fix.seen.velocity;
    const double flown = last.travelled + velocity * (fix.seen.t - last.seen.t);
    return std::abs(flown - on_course) > (is_in_a_train ? last.radius : length / 2) ? flown
                                                                                    : on_course;
  }

  void extend(Fix fix, double length) {
    if (!fixes.empty()) {
      const double expected = expected_for(fix, length);
      fix.travelled = expected + std::remainder(fix.seen.position - expected, length);
      if (!fix.has_law()) measure_velocity(fix);
    }
    last_change_ = change_of_velocity(fix);
    if (!std::isnan(fix.seen.velocity)) measured_velocity_ = fix.seen.velocity;
    if (!last_undisturbed) first_undisturbed_ = fixes.size();
    fixes.push_back(fix);
    if (fix.shows_own_height) last_undisturbed = fix;
  }

 private:
  /// From the sample before that had one.
  double change_of_velocity(const Fix& fix) const {
    return std::isnan(fix.seen.velocity) ? last_change_
                                         : std::abs(fix.seen.velocity - measured_velocity_);
  }

  /// A crest that has just become free again keeps the speed that it had before the collision.
  void measure_velocity(Fix& fix) {
    Fix& last = fixes.back();
    const bool has_left_collision =
        fix.shows_own_height && !last.shows_own_height && last_undisturbed;
    fix.velocity = has_left_collision
                       ? last_undisturbed->velocity
                       : (fix.travelled - last.travelled) / (fix.seen.t - last.seen.t);
    // A long flight that ends in a collision tells less than the velocity measured at its start.
    const bool knows_better =
        last.seen.is_free != 0 && !fix.shows_own_height &&
        std::abs(last.seen.velocity) * (fix.seen.t - last.seen.t) > last.radius;
    if (fixes.size() > 1 || knows_better) return;
    last.velocity = fix.velocity;
    if (last_undisturbed) last_undisturbed->velocity = fix.velocity;
  }

  std::size_t first_undisturbed_ = 0;
  double measured_velocity_ = not_applicable;  ///< The last that a sample had.
  double last_change_ = not_applicable;
};

}  // namespace compacton
