#include "host/diagnostics/ripple.hpp"

#include <algorithm>

#include "host/domain/fold.hpp"
#include "host/problem/solitary_wave.hpp"

namespace compacton {
namespace {

// Of the field's amplitude. A lower peak is a lobe of the ripple until it is free.
constexpr double tallest_lobe = 0.4;
constexpr double faintest_ripple = 1e-3;  // Of the field's amplitude.
constexpr double extent_level = 0.1;      // Of the ripple's.

/// Empty if a peak is no wave on zero.
std::vector<double> without_peaks(const FieldView& field, const Equation& equation,
                                  const std::vector<Sighting>& peaks, double amplitude) {
  std::vector<double> rest(field.u.begin(), field.u.end());
  for (const Sighting& peak : peaks) {
    const std::optional<SolitaryWave> wave = equation.waves().wave_of_height(peak.height);
    if (peak.background != 0 || !wave) return {};
    if (peak.is_free == 0 && std::abs(peak.height) < tallest_lobe * amplitude) continue;
    const double half_width = std::min({wave->half_width, 8 * wave->radius, field.grid.length});
    const std::int64_t last = std::llround(field.index_of(peak.position + half_width)) + 1;
    for (std::int64_t m = std::llround(field.index_of(peak.position - half_width)) - 1; m <= last;
         ++m) {
      rest[field.point_for(m)] = 0;
    }
  }
  return rest;
}

struct Sizes {
  double largest, sum, sum_of_sizes;
};

Sizes sizes_of(std::span<const double> u) {
  return vectorised([&] {
    const auto size = [u](std::int64_t m) { return std::abs(u[m]); };
    return Sizes{largest_of(std::ssize(u), size),
                 fold(std::ssize(u), [u](std::int64_t m) { return u[m]; }),
                 fold(std::ssize(u), size)};
  });
}

/// The shortest arc that holds every point above `level`: the ring less its widest gap. With ends,
/// that gap is the one across them.
void measure_extent(const FieldView& ripple, double level, SeriesRow& row) {
  vectorised([&] {
    const std::int64_t points = ripple.grid.points;
    const auto size = [u = ripple.u](std::int64_t m) { return std::abs(u[m]); };
    std::int64_t start = first_reaching(0, points, size, level);
    std::int64_t widest =
        start + 1 +
        first_reaching(
            0, points, [&](std::int64_t k) { return size(points - 1 - k); }, level);
    // A wider gap would hold every point up to `widest` on, so the search starts there.
    for (std::int64_t high = start; !ripple.grid.has_ends && high + widest < points;) {
      std::int64_t next = high + widest;
      while (size(next) < level) --next;
      if (next == high) {
        next = first_reaching(high + widest, points, size, level);
        if (next == points) break;
        widest = next - high;
        start = next;
      }
      high = next;
    }
    row["ripple_start"] = ripple.grid.x(start);
    row["ripple_extent"] = static_cast<double>(points - widest) * ripple.grid.dx();
  });
}

/// The steepest place counts if it is several times steeper than its window as a whole.
void measure_shock(const FieldView& field, const FieldView& ripple, double window, SeriesRow& row) {
  vectorised([&] {
    // Zero beside a peak that was cut out, where a or b is zero. Any other value is blown up past
    // every step, which needs no branch, and so is vectorised.
    const auto step_between = [](double a, double b) {
      return std::min(std::abs(b - a), std::min(std::abs(a), std::abs(b)) * 1e300 * 1e300);
    };
    const std::span<const double> u = ripple.u;
    const std::int64_t last = field.grid.points - 1;
    const auto step_after = [&](std::int64_t m) { return step_between(u[m], u[m + 1]); };
    const double at_seam = field.grid.has_ends ? 0 : step_between(u[last], u[0]);
    const double step = std::max(largest_of(last, step_after), at_seam);
    const std::int64_t steepest = first_reaching(0, last, step_after, step);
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
  });
}

}  // namespace

void measure_ripple(const FieldView& field, const Equation& equation,
                    const std::vector<Sighting>& peaks, double amplitude, SeriesRow& row) {
  if (peaks.empty()) return;
  const std::vector<double> rest = without_peaks(field, equation, peaks, amplitude);
  if (rest.empty()) return;
  const auto [largest, sum, sum_of_sizes] = sizes_of(rest);
  if (largest <= faintest_ripple * amplitude) return;
  row["ripple_mass"] = sum * field.grid.dx();
  row["ripple_abs_mass"] = sum_of_sizes * field.grid.dx();
  const FieldView ripple{field.grid, rest};
  measure_extent(ripple, extent_level * largest, row);
  const auto tallest = equation.waves().wave_of_height(std::copysign(amplitude, peaks[0].height));
  if (tallest) measure_shock(field, ripple, tallest->radius / 2, row);
}

}  // namespace compacton
