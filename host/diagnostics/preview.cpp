#include "host/diagnostics/preview.hpp"

#include <algorithm>
#include <cmath>

namespace compacton {

void add_to_preview(const TimeLevel& level, double duration, std::vector<Snapshot>& preview) {
  constexpr std::size_t most_values = 320;
  constexpr std::size_t most_frames = 64;
  if (!preview.empty() && level.t < std::min(preview.back().t + duration / 50.5, duration)) return;
  // Only a run that has been extended gets this far.
  if (preview.size() == most_frames)
    std::erase_if(preview, [odd = true](const Snapshot&) mutable { return odd = !odd; });
  const std::size_t points = level.u.size();
  const std::size_t count = std::min(points, most_values);
  std::vector<double> values(count);
  for (std::size_t i = 0, m = 0; i < count; ++i) {
    double low = level.u[m];
    double high = low;
    for (const std::size_t end = (i + 1) * points / count; m < end; ++m) {
      low = std::min(low, level.u[m]);
      high = std::max(high, level.u[m]);
    }
    values[i] = high > -low ? high : low;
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
