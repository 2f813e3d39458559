#include "host/diagnostics/peaks.hpp"

#include <algorithm>

#include "host/model/solitary_wave.hpp"

namespace compacton {
namespace {

constexpr double rough_fit = 0.3;  // Of the height, on each flank.
constexpr double close_fit = 0.01;

/// True if no point within `reach` is taller, and the crest is no spike on a smooth slope.
bool dominates(const FieldView& field, std::int64_t m, std::int64_t reach) {
  for (std::int64_t k = 1; k <= reach; ++k) {
    if (field[m - k] / field[m] >= 1 || field[m + k] / field[m] > 1) return false;
  }
  const std::int64_t near = (reach + 3) / 4;
  return std::min(field[m - near] / field[m], field[m + near] / field[m]) > 0.75;
}

}  // namespace

PeakFinder::PeakFinder(const Equation& equation) : equation_(equation) {
  if (!has_solitary_waves(equation)) return;
  const SolitaryWave wave = SolitaryWave::of_height(equation, 1);
  flank_ = {wave.at(wave.radius()), wave.at(2 * wave.radius())};
}

std::vector<Sighting> PeakFinder::find(const FieldView& field, double t, double lowest) const {
  std::vector<Sighting> sightings;
  if (!has_solitary_waves(equation_)) return sightings;
  const bool negative_too = has_negative_waves(equation_);
  for (std::int64_t m = 0; m < field.grid.points; ++m) {
    const double size = std::abs(field.u[m]);
    if (size <= lowest || (field.u[m] < 0 && !negative_too)) continue;
    if (std::abs(field[m - 1]) >= size || std::abs(field[m + 1]) > size) continue;

    const Crest crest = field.crest(m);
    const double radius = SolitaryWave::of_height(equation_, crest.height).radius();
    if (!(radius >= field.grid.dx() && radius < field.grid.length / 2)) continue;
    if (!dominates(field, m, static_cast<std::int64_t>(radius / field.grid.dx()))) continue;
    const auto misfit = [&](int radii) {
      const auto side = [&](double x) {
        return std::abs(field.at<4>(x) / crest.height - flank_[radii - 1]);
      };
      return std::max(side(crest.position - radii * radius), side(crest.position + radii * radius));
    };
    const double near_misfit = misfit(1);
    if (near_misfit > rough_fit) continue;
    const bool is_free = near_misfit < close_fit && misfit(2) < close_fit;
    sightings.push_back({t, crest.position, crest.height, is_free ? 1.0 : 0.0});
  }
  return sightings;
}

}  // namespace compacton
