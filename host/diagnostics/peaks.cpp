#include "host/diagnostics/peaks.hpp"

#include <algorithm>
#include <numeric>

#include "host/diagnostics/plain_peaks.hpp"
#include "host/domain/fold.hpp"
#include "host/problem/solitary_wave.hpp"

namespace compacton {
namespace {

constexpr double rough_fit = 0.3;  // Of the height, on each flank.
constexpr double close_fit = 0.01;
// Of the exact wave's. In a train of solitons that overlap, the crests rise less and bend as much.
constexpr double flattest_bend = 0.3;
constexpr double sharpest_bend = 10;

std::array<double, 2> flanks_of(const SolitaryWave& wave) {
  return {wave.at(wave.radius) / wave.height, wave.at(2 * wave.radius) / wave.height};
}

/// True if no point within `radius` is taller, and the crest is no spike on a smooth slope.
bool stands_alone(const FieldView& field, std::int64_t m, double radius) {
  if (!(radius >= field.grid.dx() && radius < field.grid.length / 2)) return false;
  const auto reach = static_cast<std::int64_t>(radius / field.grid.dx());
  for (std::int64_t k = 1; k <= reach; ++k) {
    if (field[m - k] / field[m] >= 1 || field[m + k] / field[m] > 1) return false;
  }
  const std::int64_t near = (reach + 3) / 4;
  return std::min(field[m - near] / field[m], field[m + near] / field[m]) > 0.75;
}

std::int64_t next_above(std::span<const double> u, std::int64_t m, double level) {
  return vectorised([&] {
    return first_reaching(
        m, std::ssize(u), [u](std::int64_t k) { return std::abs(u[k]); },
        std::nextafter(level, HUGE_VAL));
  });
}

/// Where u reaches zero, a compacton equation loses its dispersion, and waves stand on nothing
/// else. Elsewhere most of the field must lie to one side, which tells waves on a level from a
/// sine.
bool has_background(const WaveTraits& traits, const FieldView& field, double low, double high) {
  const double range = high - low;
  if (!traits.has_round_crests) return false;
  if (!(range > 0) || !traits.has_edges || !traits.has_closed_form) return range > 0;
  if (low * high <= 1e-3 * range * range) return false;
  const double mean =
      std::accumulate(field.u.begin(), field.u.end(), 0.0) / static_cast<double>(field.u.size());
  return std::abs(mean - (low + high) / 2) > 0.1 * range;
}

/// The level to which the field falls on one side, before it rises above the crest again.
double trough_beside(const FieldView& field, std::int64_t m, double side, int direction,
                     std::int64_t reach) {
  double lowest = side * field[m];
  for (std::int64_t k = 1; k <= reach && side * field[m + direction * k] <= side * field[m]; ++k) {
    lowest = std::min(lowest, side * field[m + direction * k]);
  }
  return side * lowest;
}

}  // namespace

PeakFinder::PeakFinder(const Equation& equation, std::vector<SolitaryWave> known, bool is_spectral)
    : equation_(&equation),
      known_(std::move(known)),
      traits_(equation.wave_traits()),
      is_driven_(equation.driven_radius() > 0),
      is_spectral_(is_spectral) {
  if (traits_.alike == WaveTraits::Alike::in_nothing) return;
  for (const double height : {-1, 1}) {
    const auto wave = equation.waves().wave_of_height(height);
    if (!wave) continue;
    flanks_ = flanks_of(*wave);
    if (traits_.alike == WaveTraits::Alike::in_width) radius_ = wave->radius;
  }
}

std::optional<Sighting> PeakFinder::on_zero(const FieldView& field, std::int64_t m,
                                            double lowest) const {
  const double size = std::abs(field.u[m]);
  if (size <= lowest || !equation_->waves().has_waves(field.u[m])) return std::nullopt;
  if (std::abs(field[m - 1]) >= size || std::abs(field[m + 1]) > size) return std::nullopt;
  if (radius_ && !stands_alone(field, m, *radius_)) return std::nullopt;
  const Crest crest = field.crest(m);
  const std::optional<SolitaryWave> wave = equation_->waves().wave_of_height(crest.height);
  if (!wave) return std::nullopt;
  const double radius = wave->radius;
  const std::array<double, 2> flanks = flanks_ ? *flanks_ : flanks_of(*wave);
  if (!radius_ && !stands_alone(field, m, radius)) return std::nullopt;
  const auto misfit = [&](int radii) {
    const auto side = [&](double x) {
      return std::abs(field.at<4>(x) / crest.height - flanks[radii - 1]);
    };
    return std::max(side(crest.position - radii * radius), side(crest.position + radii * radius));
  };
  const double near_misfit = misfit(1);
  if (near_misfit > rough_fit) return std::nullopt;
  const bool is_free = near_misfit < close_fit && misfit(2) < close_fit;
  return Sighting{0, crest.position, crest.height, is_free ? 1.0 : 0.0};
}

/// Compares the crest's bend with that of the wave which rises as far. Radiation bends far more
/// sharply, and a hump that has yet to break up far less. A driven pattern has no such law.
std::optional<Sighting> PeakFinder::on_background(const FieldView& field, std::int64_t m,
                                                  double side, double lowest, double floor,
                                                  double range) const {
  const double dx = field.grid.dx();
  const double bend =
      (16 * (field[m - 1] + field[m + 1]) - field[m - 2] - field[m + 2] - 30 * field[m]) /
      (12 * dx * dx);
  const auto bend_from = [&](double level) {
    return equation_->waves().wave_between(level, field[m]).bend;
  };
  const double from_floor = bend_from(floor);
  if (is_driven_) {
    if (traits_.disperses ? !(bend * from_floor > 0) : side < 0) return std::nullopt;
  } else {
    // This spares the search for troughs at most crests of noise.
    const double sharpest = std::max(std::abs(bend_from(field[m] - side * range)),
                                     std::abs(bend_from(field[m] - side * range / 2)));
    if (!(std::abs(bend) < sharpest_bend * sharpest) ||
        std::abs(bend) < 1e-3 * sharpest * std::pow(lowest / range, traits_.convection_degree))
      return std::nullopt;
  }
  const double widest = std::min(field.grid.length / 2, 6 * std::sqrt(range / std::abs(bend)));
  const auto reach = static_cast<std::int64_t>(widest / dx);
  const double left = trough_beside(field, m, side, -1, reach);
  const double right = trough_beside(field, m, side, 1, reach);
  const Crest crest = field.crest(m);
  const double background = (left + right) / 2;
  const double rise = side * (crest.height - background);
  // On the flank of a taller wave, the trough towards that one is shallow.
  const double least_rise = std::min(side * (crest.height - left), side * (crest.height - right));
  if (rise <= lowest || least_rise <= (is_driven_ ? lowest : lowest / 10) ||
      rise <= std::abs(bend) * dx * dx)
    return std::nullopt;
  if (is_driven_) return Sighting{0, crest.position, crest.height, 0, background};

  const double ratio = bend / equation_->waves().wave_between(background, crest.height).bend;
  const bool is_in_a_train = bend / from_floor > 0 && bend / from_floor < 2;
  if (!(ratio > flattest_bend && (ratio < sharpest_bend || is_in_a_train))) return std::nullopt;
  const bool is_free =
      std::abs(left - right) < close_fit * rise && std::abs(ratio - 1) < 3 * close_fit;
  if (!is_free) return Sighting{0, crest.position, crest.height, 0, background};
  // The troughs were sought where the wave still has a tail. A free one may show its level beyond.
  const double far = std::min(field.grid.length / 2, 3 * widest);
  const double level = (field.at<4>(crest.position - far) + field.at<4>(crest.position + far)) / 2;
  const double tail = side * (background - level);
  return Sighting{0, crest.position, crest.height, 1,
                  tail > 0 && tail < close_fit * rise ? level : background};
}

std::vector<Sighting> PeakFinder::find(const FieldView& field, double t, double lowest, double low,
                                       double high) const {
  if (!traits_.has_wave_law || !(traits_.has_solitary_waves || is_driven_))
    return plain_peaks(field, t, lowest * std::min(1.0, (high - low) / std::max(high, -low)), low,
                       high, known_, is_spectral_ ? 3 : 6);
  std::vector<Sighting> sightings;
  const bool may_stand_high = has_background(traits_, field, low, high);
  const double least_rise =
      may_stand_high ? lowest * std::min(1.0, (high - low) / std::max(high, -low)) : lowest;
  const std::span<const double> values = field.u;
  const std::int64_t last = field.grid.points - 1;
  for (std::int64_t m = 0; m <= last; ++m) {
    if (!may_stand_high && !(std::abs(values[m]) > lowest)) {
      m = next_above(values, m, lowest);
      if (m > last) break;
    }
    if (field.is_an_end(m)) continue;
    const double u = values[m];
    const double before = values[m > 0 ? m - 1 : last];
    const double after = values[m < last ? m + 1 : 0];
    if (u == before || (u > before ? after > u : after < u)) continue;
    const double side = u > before ? 1 : -1;
    std::optional<Sighting> seen = on_zero(field, m, lowest);
    if (may_stand_high && (side > 0 ? u - low : high - u) > least_rise &&
        !(seen && (seen->is_free != 0 || traits_.has_edges))) {
      const std::optional<Sighting> raised =
          on_background(field, m, side, least_rise, side > 0 ? low : high, high - low);
      if (raised && (!seen || std::abs(raised->background) > close_fit * std::abs(u)))
        seen = raised;
    }
    if (!seen) continue;
    seen->t = t;
    sightings.push_back(*seen);
  }
  return sightings;
}

}  // namespace compacton
