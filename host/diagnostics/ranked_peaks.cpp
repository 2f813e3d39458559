#include "host/diagnostics/ranked_peaks.hpp"

#include <algorithm>
#include <cmath>

#include "host/diagnostics/crests.hpp"
#include "host/diagnostics/history.hpp"
#include "host/domain/field_view.hpp"

namespace compacton {

RankedPeaks::RankedPeaks(const NumberTable& series, const NumberTable& peaks, const Grid& grid)
    : series_(&series), peaks_(&peaks), grid_(grid) {
  for (std::size_t row = 0; row < peaks.rows(); ++row) {
    const auto track = static_cast<std::size_t>(peaks.at(row, "peak"));
    rows_.resize(std::max(rows_.size(), track));
    rows_[track - 1].push_back(row);
  }
  const auto order = [&](const std::vector<std::size_t>& rows) {
    return std::pair(-peaks.at(rows.back(), "t"), -std::abs(peaks.at(rows.back(), "height")));
  };
  std::ranges::stable_sort(rows_, {}, order);
  for (auto first = rows_.begin(), end = first; first != rows_.end(); first = end) {
    end = std::find_if(first + 1, rows_.end(), [&](const auto& rows) {
      return order(rows).first != order(*first).first ||
             order(rows).second > 0.999 * order(*first).second;
    });
    // Not by their numbers, which follow their heights, and so may change from grid to grid.
    std::ranges::sort(first, end, {}, [&](const std::vector<std::size_t>& rows) {
      return std::pair(peaks.at(rows[0], "t"), peaks.at(rows[0], "position"));
    });
  }
}

std::vector<std::size_t> RankedPeaks::last_rows() const {
  std::vector<std::size_t> last;
  last.reserve(rows_.size());
  for (const std::vector<std::size_t>& rows : rows_) last.push_back(rows.back());
  return last;
}

std::vector<double> RankedPeaks::history(std::size_t rank, std::string_view column) const {
  std::vector<double> values(series_->rows(), not_applicable);
  if (rank >= rows_.size()) return values;
  const bool wraps = column == "position" || column == "centre";
  const double circumference = circumference_of(grid_);
  std::size_t at = 0;
  double expected = not_applicable;
  for (std::size_t k = 0; k < rows_[rank].size(); ++k) {
    const std::size_t row = rows_[rank][k];
    const double t = peaks_->at(row, "t");
    while (at + 1 < values.size() && series_->at(at, "t") < t) ++at;
    values[at] = peaks_->at(row, column);
    if (wraps && !std::isnan(expected))
      values[at] += circumference * std::round((expected - values[at]) / circumference);
    if (k + 1 < rows_[rank].size())
      expected = values[at] + peaks_->at(row, "speed") * (peaks_->at(rows_[rank][k + 1], "t") - t);
  }
  return values;
}

std::vector<double> RankedPeaks::bias_of(std::size_t rank, std::string_view column) const {
  if (column == "phase_shift") return history(rank, "phase_shift_error");
  std::vector<double> bias(series_->rows());
  if (column == "centre") std::ranges::fill(bias, faintest_tail(grid_) * grid_.dx() / 2);
  if (column == "speed") bias = error_of_speed(rank);
  if (grid_.is_lattice && column == "position") bias = wobble_of_place(rank);
  if (grid_.is_lattice && column.starts_with("height")) bias = wobble_of_height(rank);
  for (double& value : bias) value *= 2;  // These are estimates, and no bounds.
  return bias;
}

/// The table's speed is a chord's. That of the curve through more samples is far better.
std::vector<double> RankedPeaks::error_of_speed(std::size_t rank) const {
  std::vector<double> errors = history(rank, "speed");
  const std::vector<double> places = history(rank, grid_.is_lattice ? "centre" : "position");
  std::vector<double> times;
  History track;
  for (std::size_t row = 0; row < places.size(); ++row) {
    if (std::isnan(places[row])) continue;
    times.push_back(series_->at(row, "t"));
    track.values.push_back(places[row]);
  }
  track.times = times;
  for (std::size_t row = 0, seen = 0; row < places.size(); ++row) {
    if (!std::isnan(places[row])) errors[row] = track.rate_at_sample(seen++) - errors[row];
  }
  return errors;
}

/// The centre is far steadier.
std::vector<double> RankedPeaks::wobble_of_place(std::size_t rank) const {
  std::vector<double> gaps = history(rank, "centre");
  std::ranges::transform(gaps, history(rank, "position"), gaps.begin(), [&](double a, double b) {
    return std::remainder(a - b, circumference_of(grid_));
  });
  return gaps;
}

/// A crest shows its whole height only as it passes a site, so this looks at the sites around.
std::vector<double> RankedPeaks::wobble_of_height(std::size_t rank) const {
  constexpr std::ptrdiff_t fewest_samples = 8;
  constexpr std::ptrdiff_t most_samples = 512;
  const std::vector<double> heights = history(rank, "height");
  const std::vector<double> levels = history(rank, "background");
  const std::vector<double> places = history(rank, "position");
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
        const bool has_passed_a_site = std::abs(places[other] - places[row]) >= grid_.dx();
        is_moving = is_moving || has_passed_a_site;
        if (has_passed_a_site && step >= fewest_samples) break;
      }
    }
    // Even the highest sample may lie a little off its site.
    if (is_moving) wobble[row] = side * (gain + (gain + loss) / 16);
  }
  return wobble;
}

}  // namespace compacton
