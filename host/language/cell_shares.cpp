#include "host/language/cell_shares.hpp"

#include <algorithm>
#include <cmath>

namespace compacton::language {

std::vector<Crossing> jumps_on_ring(const Evaluator& formula, const Switches& switches,
                                    const Grid& grid, const Path& path, const Points& uniform,
                                    double size) {
  if (switches.empty()) return {};
  const double end = grid.origin + grid.length;
  std::vector<Crossing> places =
      switches.crossings(along(Symbol::x, uniform), evenly_spaced(grid.origin, end, grid.points));
  const double near = 1e-15 * std::max(std::abs(grid.origin), std::abs(end));
  const double far = 1e4 * near;
  places.push_back({end, grid.origin});
  std::vector<double> sides;
  for (const auto [before, after] : places)
    sides.insert(sides.end(), {before - near, after + near, before - far, after + far});
  const std::vector<double> values = formula.at(path(sides));
  std::vector<Crossing> jumps;
  for (std::size_t k = 0; k < places.size(); ++k) {
    const double* f = &values[4 * k];
    if (!is_jump(f[1] - f[0], f[3] - f[2], 1e-11 * size)) continue;
    if (k + 1 < places.size()) {
      jumps.push_back(places[k]);
    } else if (!jumps.empty() && !grid.has_ends) {
      jumps.push_back({end - near, end});
    }
  }
  return jumps;
}

void share_cells(const Evaluator& formula, const std::vector<Crossing>& jumps, const Grid& grid,
                 const Path& path, std::span<double> values) {
  const double dx = grid.dx();
  std::map<std::int64_t, std::vector<double>> cuts;  // By cell, as offsets from its point.
  for (const Crossing& jump : jumps) {
    const std::int64_t m = std::llround((jump.middle() - grid.origin) / dx);
    cuts[grid.wrapped(m)].push_back(std::clamp(jump.middle() - grid.x(m), -dx / 2, dx / 2));
  }
  if (cuts.contains(0)) cuts[0].push_back(0);
  for (auto& [m, offsets] : cuts) {
    const double left = grid.has_ends && m == 0 ? 0 : -dx / 2;
    const double right = grid.has_ends && m == grid.cells() ? 0 : dx / 2;
    offsets.insert(offsets.end(), {left, right});
    std::ranges::sort(offsets);
    std::vector<double> middles;
    for (std::size_t k = 1; k < offsets.size(); ++k) {
      const double offset = (offsets[k - 1] + offsets[k]) / 2;
      middles.push_back(grid.x(m) + offset + (m == 0 && offset < 0 ? grid.length : 0));
    }
    const std::vector<double> pieces = formula.at(path(middles));
    double mean = 0;
    for (std::size_t k = 1; k < offsets.size(); ++k) {
      const double share = (offsets[k] - offsets[k - 1]) / (right - left);
      if (share > 1e-9) mean += share * pieces[k - 1];
    }
    values[m] = mean;
  }
}

}  // namespace compacton::language
