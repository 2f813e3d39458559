#include "host/diagnostics/sample_statistics.hpp"

#include <algorithm>
#include <cmath>

namespace compacton {
namespace {

double quantile_of(std::vector<double>& sample, double share) {
  const double rank = share * static_cast<double>(sample.size() - 1);
  const auto below = sample.begin() + static_cast<std::ptrdiff_t>(rank);
  std::nth_element(sample.begin(), below, sample.end());
  if (rank == std::floor(rank)) return *below;
  return std::lerp(*below, *std::min_element(below + 1, sample.end()), rank - std::floor(rank));
}

}  // namespace

SampleStatistics statistics_of(std::vector<double> sample) {
  std::erase_if(sample, [](double value) { return std::isnan(value); });
  if (sample.empty()) return {};
  const auto count = static_cast<double>(sample.size());
  // Counting from one of the values keeps the digits of a spread that is tiny beside the mean.
  double offset = 0;
  for (const double value : sample) offset += value - sample[0];
  SampleStatistics found{sample.size(), sample[0] + offset / count};
  if (sample.size() > 1) {
    double squares = 0;
    for (const double value : sample) squares += (value - found.mean) * (value - found.mean);
    found.deviation = std::sqrt(squares / (count - 1));
    found.error = found.deviation / std::sqrt(count);
  }
  found.q05 = quantile_of(sample, 0.05);
  found.median = quantile_of(sample, 0.5);
  found.q95 = quantile_of(sample, 0.95);
  return found;
}

}  // namespace compacton
