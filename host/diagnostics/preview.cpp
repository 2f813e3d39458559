#include "host/diagnostics/preview.hpp"

#include <algorithm>
#include <cmath>

namespace compacton {

void add_to_preview(const TimeLevel& level, double t_end, std::vector<Snapshot>& preview) {
  constexpr std::size_t most_values = 320;
  constexpr std::size_t most_frames = 64;
  if (!preview.empty() && level.t < std::min(preview.back().t + t_end / 50.5, t_end)) return;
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

}  // namespace compacton
