#include "host/diagnostics/peak_biases.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "host/diagnostics/crests.hpp"
#include "host/diagnostics/history.hpp"
#include "host/domain/field_view.hpp"

namespace compacton {
namespace {

std::vector<double> pull_of_neighbours(const RankedPeaks& peaks, std::size_t rank) {
  return peaks.history(rank, "phase_shift_error");
}

std::vector<double> cut_of_tails(const RankedPeaks& peaks, std::size_t /*rank*/) {
  std::vector<double> cut(peaks.samples(), faintest_tail(peaks.grid()) * peaks.grid().dx() / 2);
  return cut;
}

/// On a lattice. A centroid that is cut off at troughs wobbles as the sites pass them. This is
/// about the most for a sine wave whose crests lie as far apart.
std::vector<double> wobble_of_centre(const RankedPeaks& peaks, std::size_t rank) {
  const double dx = peaks.grid().dx();
  std::vector<double> wobble = peaks.clearances(rank);
  std::ranges::transform(
      wobble, peaks.history(rank, "free"), wobble.begin(), [dx](double clearance, double is_free) {
        return is_free > 0 ? 0 : dx * std::pow(2 * std::numbers::pi * dx / clearance, 2) / 60;
      });
  return wobble;
}

/// The table's speed is a chord's. That of the curve through more samples is far better.
std::vector<double> error_of_speed(const RankedPeaks& peaks, std::size_t rank) {
  std::vector<double> errors = peaks.history(rank, "speed");
  const std::vector<double> places =
      peaks.history(rank, peaks.grid().is_lattice ? "centre" : "position");
  std::vector<double> times;
  History track;
  for (std::size_t row = 0; row < places.size(); ++row) {
    if (std::isnan(places[row])) continue;
    times.push_back(peaks.time(row));
    track.values.push_back(places[row]);
  }
  track.times = times;
  for (std::size_t row = 0, seen = 0; row < places.size(); ++row) {
    if (!std::isnan(places[row])) errors[row] = track.rate_at_sample(seen++) - errors[row];
  }
  return errors;
}

/// On a lattice, a speed is made from centres.
std::vector<double> error_of_lattice_speed(const RankedPeaks& peaks, std::size_t rank) {
  std::vector<double> errors = error_of_speed(peaks, rank);
  const std::vector<double> speeds = peaks.history(rank, "speed");
  const std::vector<double> wobble = wobble_of_centre(peaks, rank);
  for (std::size_t row = 1; row < errors.size(); ++row) {
    const double rate = std::min(2 * std::numbers::pi * std::abs(speeds[row]) / peaks.grid().dx(),
                                 2 / (peaks.time(row) - peaks.time(row - 1)));
    errors[row] += std::copysign(wobble[row] * rate, errors[row]);
  }
  return errors;
}

/// The centre is steadier.
std::vector<double> wobble_of_place(const RankedPeaks& peaks, std::size_t rank) {
  std::vector<double> gaps = peaks.history(rank, "centre");
  std::ranges::transform(
      gaps, peaks.history(rank, "position"), gaps.begin(),
      [&](double a, double b) { return std::remainder(a - b, circumference_of(peaks.grid())); });
  std::ranges::transform(
      gaps, wobble_of_centre(peaks, rank), gaps.begin(),
      [](double gap, double wobble) { return gap + std::copysign(wobble, gap); });
  return gaps;
}

/// A crest shows its whole height only as it passes a site, so this looks at the sites around.
std::vector<double> wobble_of_height(const RankedPeaks& peaks, std::size_t rank) {
  constexpr std::ptrdiff_t fewest_samples = 8;
  constexpr std::ptrdiff_t most_samples = 512;
  const std::vector<double> heights = peaks.history(rank, "height");
  const std::vector<double> levels = peaks.history(rank, "background");
  const std::vector<double> places = peaks.history(rank, "position");
  std::vector<double> wobble(heights.size());
  for (std::ptrdiff_t row = 0; row < std::ssize(heights); ++row) {
    const double side = heights[row] > levels[row] ? 1 : -1;
    double gain = 0;
    double loss = 0;
    bool is_moving = false;
    for (const int way : {-1, 1}) {
      for (std::ptrdiff_t step = 1; step <= most_samples; ++step) {
        const std::ptrdiff_t other = row + way * step;
        if (other < 0 || other == std::ssize(heights)) break;
        gain = std::fmax(gain, side * (heights[other] - heights[row]));
        loss = std::fmax(loss, side * (heights[row] - heights[other]));
        const bool has_passed_a_site = std::abs(places[other] - places[row]) >= peaks.grid().dx();
        is_moving = is_moving || has_passed_a_site;
        if (has_passed_a_site && step >= fewest_samples) break;
      }
    }
    // Even the highest sample may lie a little off its site.
    if (is_moving) wobble[row] = side * (gain + (gain + loss) / 16);
  }
  return wobble;
}

/// For an estimate that is no bound.
template <auto Estimate>
std::vector<double> twice(const RankedPeaks& peaks, std::size_t rank) {
  std::vector<double> errors = Estimate(peaks, rank);
  for (double& error : errors) error *= 2;
  return errors;
}

constexpr std::string_view height_wobbles = "a crest's height wobbles as it passes the sites";

/// The first that fits counts.
constexpr auto peak_biases = std::to_array<PeakBias>({
    {.column = "centre",
     .of = twice<wobble_of_centre>,
     .advice = "a wave that is not free wobbles between the sites; try the summary "
               "slope(peak1.centre) for its speed",
     .needs_a_lattice = true},
    {.column = "speed",
     .of = twice<error_of_lattice_speed>,
     .advice = "its samples in time and its wobble between the sites allow no better; for a steady "
               "wave try the summary slope(peak1.centre)",
     .is_erratic = true,
     .needs_a_lattice = true},
    {"phase_shift", pull_of_neighbours, "its track is not yet straight; try a longer run and ring"},
    {"centre", twice<cut_of_tails>,
     "the cut of a centre's tails allows no better; try a smaller dx, or the peak's position"},
    {.column = "speed",
     .of = twice<error_of_speed>,
     .advice = "its samples in time allow no better; try a smaller output.every, or for a steady "
               "wave the summary slope(peak1.position)",
     .is_erratic = true},
    {.column = "position",
     .of = twice<wobble_of_place>,
     .advice = "a crest wobbles between the sites; its centre is far steadier, if the wave is free",
     .needs_a_lattice = true},
    {.column = "height",
     .of = twice<wobble_of_height>,
     .advice = height_wobbles,
     .needs_a_lattice = true},
    {.column = "height_change",
     .of = twice<wobble_of_height>,
     .advice = height_wobbles,
     .needs_a_lattice = true},
});

}  // namespace

const PeakBias* find_peak_bias(std::string_view column, const Grid& grid) {
  for (const PeakBias& bias : peak_biases) {
    if (bias.column == column && (grid.is_lattice || !bias.needs_a_lattice)) return &bias;
  }
  return nullptr;
}

}  // namespace compacton
