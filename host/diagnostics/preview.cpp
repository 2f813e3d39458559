#include "host/diagnostics/preview.hpp"

#include <algorithm>
#include <cmath>

namespace compacton {

namespace {

constexpr std::size_t most_preview_values = 320;

void add_extremes(std::span<const double> u, std::vector<double>& values) {
  const std::size_t count = std::min(u.size(), most_preview_values);
  for (std::size_t i = 0, m = 0; i < count; ++i) {
    double low = u[m];
    double high = low;
    for (const std::size_t end = (i + 1) * u.size() / count; m < end; ++m) {
      low = std::min(low, u[m]);
      high = std::max(high, u[m]);
    }
    values.push_back(high > -low ? high : low);
  }
}

/// Both parts come from one point, where the modulus is largest.
void add_complex_extremes(std::span<const double> real, std::span<const double> imaginary,
                          std::vector<double>& values) {
  const std::size_t count = std::min(real.size(), most_preview_values);
  const auto square = [&](std::size_t m) {
    return real[m] * real[m] + imaginary[m] * imaginary[m];
  };
  const std::size_t first = values.size();
  values.resize(first + 2 * count);
  for (std::size_t i = 0, m = 0; i < count; ++i) {
    std::size_t best = m;
    for (const std::size_t end = (i + 1) * real.size() / count; m < end; ++m) {
      if (square(m) > square(best)) best = m;
    }
    values[first + i] = real[best];
    values[first + count + i] = imaginary[best];
  }
}

}  // namespace

void add_to_preview(const Fields& fields, const TimeLevel& level, double duration,
                    std::vector<Snapshot>& preview) {
  constexpr std::size_t most_frames = 64;
  if (!preview.empty() && level.t < std::min(preview.back().t + duration / 50.5, duration)) return;
  // Only a run that has been extended gets this far.
  if (preview.size() == most_frames)
    std::erase_if(preview, [odd = true](const Snapshot&) mutable { return odd = !odd; });
  std::vector<double> values;
  values.reserve(std::min(level.u.size(), fields.count() * most_preview_values));
  for (const NamedField& field : fields.named) {
    const std::span<const double> real = fields.part(level.u, field.first);
    if (field.is_complex) {
      add_complex_extremes(real, fields.part(level.u, field.first + 1), values);
    } else {
      add_extremes(real, values);
    }
  }
  preview.push_back({level.t, std::move(values)});
}

void append_to_film(const Snapshot& frame, std::vector<float>& film) {
  film.push_back(static_cast<float>(frame.t));
  film.resize(film.size() + frame.u.size());
  std::transform(frame.u.begin(), frame.u.end(), film.end() - std::ssize(frame.u),
                 [](double value) { return static_cast<float>(std::clamp(value, -1e38, 1e38)); });
}

}  // namespace compacton
