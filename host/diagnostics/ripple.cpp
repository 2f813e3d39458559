#include "host/diagnostics/ripple.hpp"

#include <algorithm>

#include "host/diagnostics/fold.hpp"
#include "host/model/solitary_wave.hpp"

namespace compacton {
namespace {

// Of the field's amplitude. A lower peak is a lobe of the ripple until it is free.
constexpr double tallest_lobe = 0.4;
constexpr double faintest_ripple = 1e-3;  // Of the field's amplitude.
constexpr double extent_level = 0.1;      // Of the ripple's.

std::vector<double> without_peaks(const FieldView& field, const Equation& equation,
                                  const std::vector<Sighting>& peaks, double amplitude) {
  std::vector<double> rest(field.u.begin(), field.u.end());
  for (const Sighting& peak : peaks) {
    if (peak.is_free == 0 && std::abs(peak.height) < tallest_lobe * amplitude) continue;
    const SolitaryWave wave = *SolitaryWave::of_height(equation, peak.height);
    const double half_width = std::min({wave.half_width(), 8 * wave.radius(), field.grid.length});
    const std::int64_t last = std::llround(field.index_of(peak.position + half_width)) + 1;
    for (std::int64_t m = std::llround(field.index_of(peak.position - half_width)) - 1; m <= last;
         ++m) {
      rest[field.grid.wrapped(m)] = 0;
    }
  }
  return rest;
}

/// The shortest arc that holds every point above `level`: the ring less its widest gap.
void measure_extent(const FieldView& ripple, double level, SeriesRow& row) {
  const std::int64_t points = ripple.grid.points;
  const auto is_high = [&](double u) { return std::abs(u) >= level; };
  const std::span<const double> u = ripple.u;
  std::int64_t previous = -1 - (std::find_if(u.rbegin(), u.rend(), is_high) - u.rbegin());
  std::int64_t widest = 0;
  for (auto high = u.begin(); (high = std::find_if(high, u.end(), is_high)) != u.end(); ++high) {
    const std::int64_t m = high - u.begin();
    if (m - previous > widest) {
      widest = m - previous;
      row["ripple_start"] = ripple.grid.x(m);
    }
    previous = m;
  }
  row["ripple_extent"] = static_cast<double>(points - widest) * ripple.grid.dx();
}

/// The steepest place counts if it is several times steeper than its window as a whole.
void measure_shock(const FieldView& field, const FieldView& ripple, double window, SeriesRow& row) {
  const auto step_between = [](double a, double b) {
    return std::min(std::abs(a), std::abs(b)) > 0 ? std::abs(b - a) : 0;
  };
  const std::span<const double> u = ripple.u;
  const std::int64_t last = field.grid.points - 1;
  const double step =
      std::max(largest_of(last, [&](std::int64_t m) { return step_between(u[m], u[m + 1]); }),
               step_between(u[last], u[0]));
  std::int64_t steepest = 0;
  while (steepest < last && step_between(u[steepest], u[steepest + 1]) < step) ++steepest;
  const auto reach_of = [&](double distance) {
    return std::llround(
        std::clamp(distance / field.grid.dx(), 2.0, static_cast<double>(field.grid.points)));
  };
  const auto range_within = [&](std::int64_t reach) {
    double low = field[steepest];
    double high = low;
    for (std::int64_t m = steepest - reach; m <= steepest + 1 + reach; ++m) {
      low = std::min(low, field[m]);
      high = std::max(high, field[m]);
    }
    return high - low;
  };
  const std::int64_t wide = reach_of(window);
  if (step * static_cast<double>(2 * wide + 1) <= 3 * range_within(wide)) return;
  row["shock_position"] = field.grid.x(steepest) + field.grid.dx() / 2;
  row["shock_height"] = range_within(reach_of(window / 10));
}

}  // namespace

void measure_ripple(const FieldView& field, const Equation& equation,
                    const std::vector<Sighting>& peaks, double amplitude, SeriesRow& row) {
  const auto stands_high = [&](const Sighting& peak) {
    return peak.background != 0 || !SolitaryWave::of_height(equation, peak.height);
  };
  if (peaks.empty() || std::any_of(peaks.begin(), peaks.end(), stands_high)) return;
  const std::vector<double> rest = without_peaks(field, equation, peaks, amplitude);
  const auto size = [&](std::int64_t m) { return std::abs(rest[m]); };
  const double largest = largest_of(field.grid.points, size);
  if (largest <= faintest_ripple * amplitude) return;
  const double sum = fold(field.grid.points, [&](std::int64_t m) { return rest[m]; });
  const double sum_of_sizes = fold(field.grid.points, size);
  row["ripple_mass"] = sum * field.grid.dx();
  row["ripple_abs_mass"] = sum_of_sizes * field.grid.dx();
  const FieldView ripple{field.grid, rest};
  measure_extent(ripple, extent_level * largest, row);
  const auto tallest = SolitaryWave::of_height(equation, std::copysign(amplitude, peaks[0].height));
  if (tallest) measure_shock(field, ripple, tallest->radius() / 2, row);
}

}  // namespace compacton
