#include "host/diagnostics/ranked_peaks.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "host/domain/field_view.hpp"

namespace compacton {
namespace {

std::vector<double> clearances_in(const NumberTable& peaks, double circumference) {
  std::vector<std::tuple<double, double, std::size_t>> places;
  places.reserve(peaks.rows());
  for (std::size_t row = 0; row < peaks.rows(); ++row)
    places.emplace_back(peaks.at(row, "t"), peaks.at(row, "position"), row);
  std::ranges::sort(places);
  std::vector<double> clearances(places.size(), circumference);
  for (std::size_t k = 0, first = 0; k < places.size(); ++k) {
    const auto [t, x, row] = places[k];
    const bool is_last = k + 1 == places.size() || std::get<0>(places[k + 1]) != t;
    const auto [next_t, next_x, next_row] = places[is_last ? first : k + 1];
    for (const std::size_t either : {row, next_row})
      clearances[either] = std::min(clearances[either], next_x - x + (is_last ? circumference : 0));
    if (is_last) first = k + 1;
  }
  return clearances;
}

}  // namespace

RankedPeaks::RankedPeaks(const NumberTable& series, const NumberTable& peaks, const Grid& grid)
    : series_(&series), peaks_(&peaks), grid_(grid) {
  if (grid.is_lattice) clearances_ = clearances_in(peaks, circumference_of(grid));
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

std::size_t RankedPeaks::sample_of(std::size_t row, std::size_t from) const {
  const double t = peaks_->at(row, "t");
  while (from + 1 < samples() && time(from) < t) ++from;
  return from;
}

std::vector<double> RankedPeaks::clearances(std::size_t rank) const {
  std::vector<double> values(samples(), not_applicable);
  if (rank >= rows_.size()) return values;
  std::size_t at = 0;
  for (const std::size_t row : rows_[rank]) values[at = sample_of(row, at)] = clearances_.at(row);
  return values;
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
    at = sample_of(row, at);
    values[at] = peaks_->at(row, column);
    if (wraps && !std::isnan(expected))
      values[at] += circumference * std::round((expected - values[at]) / circumference);
    if (k + 1 < rows_[rank].size())
      expected = values[at] + peaks_->at(row, "speed") * (peaks_->at(rows_[rank][k + 1], "t") - t);
  }
  return values;
}

}  // namespace compacton
