#include "host/diagnostics/plain_peaks.hpp"

#include <algorithm>
#include <numeric>

#include "host/diagnostics/crests.hpp"

namespace compacton {
namespace {

constexpr double share_at_radius = 0.63;  // As for sech^2.
/// Of the width at that share. A parabola is at 0.9 of its height at 0.52.
constexpr double flat_share = 0.66;

/// Waves point away from where most of the field lies. On a flat field they may point both ways.
std::vector<double> sides_of(std::span<const double> u, double low, double high) {
  const auto points = static_cast<double>(u.size());
  const double mean = std::accumulate(u.begin(), u.end(), 0.0) / points;
  const auto near_mean = std::count_if(
      u.begin(), u.end(), [&](double v) { return std::abs(v - mean) < 0.05 * (high - low); });
  if (mean - low > 2 * (high - mean)) return {-1};
  if (high - mean > 4 * (mean - low) || static_cast<double>(near_mean) < 0.4 * points) return {1};
  return {1, -1};
}

/// Walks along side * u. It knows the extremes of blocks of points, and of blocks of those, and
/// passes a block at once. Otherwise each of many equal crests would look at half the ring.
class Relief {
 public:
  Relief(const FieldView& field, double side) : field_(field), side_(side) {
    for (std::int64_t count = field.grid.points / fan; count > 0; count /= fan) {
      std::vector<Range> blocks(count);
      for (std::int64_t i = 0; i < count * fan; ++i)
        blocks[i / fan].include(range_of(levels_.size(), i));
      levels_.push_back(std::move(blocks));
    }
  }

  struct Walk {
    std::int64_t points;
    double lowest;
  };

  /// From m, over at most `reach` points, while they lie above `floor` and not above `ceiling`.
  Walk walk(std::int64_t m, int direction, std::int64_t reach, double floor, double ceiling) const {
    Walk done{0, side_ * field_[m]};
    const auto passes = [&](Range range) { return range.low > floor && range.high <= ceiling; };
    if (field_.grid.has_ends) reach = direction > 0 ? field_.grid.cells() - m : m;
    while (done.points < reach) {
      const std::int64_t next = field_.grid.wrapped(m + direction * (done.points + 1));
      Range range = range_of(0, next);
      if (!passes(range)) break;
      std::int64_t size = 1;
      for (std::size_t level = 1; level <= levels_.size(); ++level, size *= fan) {
        const std::int64_t wider = size * fan;
        const bool fits = (direction > 0 ? next : next + 1) % wider == 0 &&
                          wider <= reach - done.points &&
                          next / wider < std::ssize(levels_[level - 1]);
        if (!fits || !passes(range_of(level, next / wider))) break;
        range = range_of(level, next / wider);
      }
      done = {done.points + size, std::min(done.lowest, range.low)};
    }
    return done;
  }

 private:
  static constexpr std::int64_t fan = 8;

  struct Range {
    double low = HUGE_VAL, high = -HUGE_VAL;

    void include(Range other) { *this = {std::min(low, other.low), std::max(high, other.high)}; }
  };

  Range range_of(std::size_t level, std::int64_t index) const {
    if (level > 0) return levels_[level - 1][index];
    return {side_ * field_.u[index], side_ * field_.u[index]};
  }

  FieldView field_;
  double side_;
  std::vector<std::vector<Range>> levels_;
};

std::optional<Sighting> sighting_at(const FieldView& field, const Relief& relief, std::int64_t m,
                                    double side, double least_rise,
                                    std::span<const SolitaryWave> known, int fewest_points) {
  const std::int64_t reach = field.grid.points / 2;
  const auto trough = [&](int direction) {
    return relief.walk(m, direction, reach, -HUGE_VAL, side * field[m]).lowest;
  };
  const Crest crest = field.crest(m);
  const double rise = side * crest.height - std::max(trough(-1), trough(1));
  if (!(rise > least_rise)) return std::nullopt;
  const auto flank = [&](int direction, double share) {
    const double level = side * crest.height - (1 - share) * rise;
    return 1 + relief.walk(m, direction, reach - 1, level, HUGE_VAL).points;
  };
  const std::array flanks{flank(-1, share_at_radius), flank(1, share_at_radius)};
  const std::int64_t points = flanks[0] + flanks[1];
  if (points < fewest_points && !field.grid.is_lattice) return std::nullopt;
  const double dx = field.grid.dx();
  double radius = static_cast<double>(points - 1) * dx / 2;
  double position = crest.position;
  double half_top = 0;
  double flat_radius = 0;
  // On a flat top any ripple may be the crest, so the wave lies midway between its flanks.
  const auto top = static_cast<double>(flank(-1, 0.9) + flank(1, 0.9) - 1) * dx / 2;
  if (points > 16 && top > flat_share * radius) {
    const double level = crest.height - side * (1 - share_at_radius) * rise;
    const auto crossing = [&](int direction) {
      const std::int64_t outside = m + direction * flanks[direction > 0 ? 1 : 0];
      const double back = (level - field[outside]) / (field[outside - direction] - field[outside]);
      return field.grid.x(outside) -
             direction * dx * (std::isfinite(back) ? std::clamp(back, 0.0, 1.0) : 0);
    };
    position = field.onto_ring((crossing(-1) + crossing(1)) / 2);
    flat_radius = (crossing(1) - crossing(-1)) / 2;
    half_top = (top - flat_share * radius) / (1 - flat_share);
    radius = std::max(radius - half_top, 2 * dx);
  }
  const double background = crest.height - side * rise;
  double middle = position;
  // On a lattice the crest wobbles, and between the nearest sites no shape can be judged.
  if (field.grid.is_lattice) {
    middle = centroid_of(field, crest, background);
    radius = std::max(radius, 1.5 * dx);
  }
  const auto beside = [&](double radii) {
    return field.at<4>(middle + std::copysign(half_top, radii) + radii * radius);
  };
  const auto is_even_at = [&](double radii) {
    return std::abs(beside(-radii) - beside(radii)) < 0.02 * rise;
  };
  const auto looks_like = [&](const SolitaryWave& wave) {
    const double widening = std::max(0.0, flat_radius - wave.radius);
    return std::abs(side * rise / wave.height - 1) < 0.2 &&
           std::ranges::all_of(
               std::array{-2.5, -1.5, -1.0, -0.5, 0.5, 1.0, 1.5, 2.5}, [&](double radii) {
                 const double x = radii * wave.radius;
                 return std::abs(
                            (field.at<4>(position + x + std::copysign(widening, x)) - background) /
                                (side * rise) -
                            wave.at(x) / wave.height) < 0.01;
               });
  };
  // The middle fringe of a collision is even too, but has others beside it.
  const auto is_low_at = [&](double radii) {
    return side * (crest.height - beside(radii)) > 0.6 * rise;
  };
  const bool is_free =
      (16 * radius + 2 * half_top < field.grid.length && is_even_at(2) && is_even_at(4) &&
       is_even_at(8) && side * (crest.height - beside(8)) > 0.9 * rise &&
       std::ranges::all_of(std::array{3, 4, 5, 6, 7}, is_low_at)) ||
      std::ranges::any_of(known, looks_like);
  return Sighting{0, position, crest.height, is_free ? 1.0 : 0.0, background, radius};
}

}  // namespace

std::vector<Sighting> plain_peaks(const FieldView& field, double t, double least_rise, double low,
                                  double high, std::span<const SolitaryWave> known,
                                  int fewest_points) {
  std::vector<Sighting> sightings;
  if (!(high - low > 1e-9 * std::max(high, -low))) return sightings;
  const std::vector<double> sides = sides_of(field.u, low, high);
  const std::span<const double> u = field.u;
  const std::int64_t last = field.grid.points - 1;
  for (const double side : sides) {
    // Where both sides count, a trough between two waves must not.
    const double floor =
        sides.size() > 1 ? std::accumulate(u.begin(), u.end(), 0.0) / static_cast<double>(u.size())
        : side > 0       ? low
                         : high;
    const Relief relief(field, side);
    for (std::int64_t m = 0; m <= last; ++m) {
      if (field.is_an_end(m) || side * (u[m] - floor) <= least_rise ||
          side * (u[m] - u[m > 0 ? m - 1 : last]) <= 0 ||
          side * (u[m] - u[m < last ? m + 1 : 0]) < 0)
        continue;
      if (std::optional<Sighting> seen =
              sighting_at(field, relief, m, side, least_rise, known, fewest_points))
        sightings.emplace_back(*seen).t = t;
    }
  }
  return sightings;
}

}  // namespace compacton
