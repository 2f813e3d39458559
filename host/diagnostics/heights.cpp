#include "host/diagnostics/heights.hpp"

#include <algorithm>

#include "host/domain/fold.hpp"

namespace compacton {

double height_between(double u_min, double u_max) {
  constexpr double amplitude_over_least_height = 5;
  const double amplitude = std::max(u_max, -u_min);
  return std::clamp(u_max - u_min, amplitude / amplitude_over_least_height, amplitude);
}

double remembered_height(double height, double earlier, double share_since) {
  return std::max(height, earlier * std::exp(-8 * share_since));
}

Extent Extent::of(const Fields& fields, const NamedField& field, std::span<const double> state) {
  Extent extent;
  for (int part = 0; part < field.parts(); ++part) {
    const auto [low, high] = std::ranges::minmax(fields.part(state, field.first + part));
    extent.low[part] = low;
    extent.high[part] = high;
    extent.variation = std::hypot(extent.variation, high - low);
  }
  extent.recent = extent.variation;
  return extent;
}

void Extent::include(const Extent& later, double share_since) {
  for (std::size_t part = 0; part < low.size(); ++part) {
    low[part] = std::min(low[part], later.low[part]);
    high[part] = std::max(high[part], later.high[part]);
  }
  variation = std::max(variation, later.variation);
  recent = remembered_height(later.variation, recent, share_since);
}

Height::Height(double height, const Extent& extent, double least) {
  const double faintest = std::max(1e-6 * height, least);  // Rounding is no wave.
  const double range = std::hypot(extent.high[0] - extent.low[0], extent.high[1] - extent.low[1]);
  whole = height;
  of_level = std::min(height, std::max(range, faintest));
  // The ripples that a large wave leaves behind are no small wave.
  of_wave =
      extent.variation < height ? std::min(height, std::max(extent.recent, faintest)) : height;
}

double Height::spared_of(std::span<const double> error) const {
  if (!spares_a_mean()) return 0;
  return (1 - of_wave / of_level) * sum_of(error) / static_cast<double>(error.size());
}

double Height::size_of(std::span<const double> error, std::size_t points) const {
  double size = 0;
  for (std::size_t first = 0; first < error.size(); first += points) {
    const std::span<const double> part = error.subspan(first, points);
    const double spared = spared_of(part);
    size = std::max(size, largest_of(std::ssize(part),
                                     [&](std::int64_t m) { return std::abs(part[m] - spared); }));
  }
  return size;
}

double least_wave_above_noise(const RunSpec& run) {
  double size = 0;
  for (const InitialPart& part : run.parts) {
    if (part.is_noise()) size += std::abs(part.numbers.at("amplitude"));
  }
  return 1e3 * size;
}

}  // namespace compacton
