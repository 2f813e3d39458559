#include "host/diagnostics/plain_peaks.hpp"

#include <algorithm>
#include <numeric>

namespace compacton {
namespace {

constexpr double share_at_radius = 0.63;  // As for sech^2.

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

std::optional<Sighting> sighting_at(const FieldView& field, std::int64_t m, double side,
                                    double least_rise) {
  const std::int64_t reach = field.grid.points / 2;
  const double left = trough_beside(field, m, side, -1, reach);
  const double right = trough_beside(field, m, side, 1, reach);
  const Crest crest = field.crest(m);
  const double rise = std::min(side * (crest.height - left), side * (crest.height - right));
  if (!(rise > least_rise)) return std::nullopt;
  const auto flank = [&](int direction) {
    std::int64_t k = 1;
    while (k < reach &&
           side * (crest.height - field[m + direction * k]) < (1 - share_at_radius) * rise)
      ++k;
    return k;
  };
  const std::int64_t points = flank(-1) + flank(1);
  if (points < 6) return std::nullopt;  // Noise.
  const double radius = static_cast<double>(points - 1) * field.grid.dx() / 2;
  const auto is_even_at = [&](double radii) {
    return std::abs(field.at<4>(crest.position - radii * radius) -
                    field.at<4>(crest.position + radii * radius)) < 0.02 * rise;
  };
  const double far = field.at<4>(crest.position + 8 * radius);
  const bool is_free = 16 * radius < field.grid.length && is_even_at(2) && is_even_at(4) &&
                       is_even_at(8) && side * (crest.height - far) > 0.9 * rise;
  return Sighting{
      0, crest.position, crest.height, is_free ? 1.0 : 0.0, crest.height - side * rise, radius};
}

}  // namespace

std::vector<Sighting> plain_peaks(const FieldView& field, double t, double least_rise, double low,
                                  double high) {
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
    for (std::int64_t m = 0; m <= last; ++m) {
      if (side * (u[m] - floor) <= least_rise || side * (u[m] - u[m > 0 ? m - 1 : last]) <= 0 ||
          side * (u[m] - u[m < last ? m + 1 : 0]) < 0)
        continue;
      if (std::optional<Sighting> seen = sighting_at(field, m, side, least_rise))
        sightings.emplace_back(*seen).t = t;
    }
  }
  return sightings;
}

}  // namespace compacton
