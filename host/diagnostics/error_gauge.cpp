#include "host/diagnostics/error_gauge.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace compacton {
namespace {

constexpr int most_octaves = 7;
constexpr std::int64_t points_a_piece = 8192;  // A ring is taken in pieces, to stay in the cache.

/// The largest amplitude in each octave of wavelength, shortest first, and then in all the rest.
class Octaves {
 public:
  explicit Octaves(int count) : count_(count) {}

  /// The points that are lost at either end of a piece.
  static std::int64_t margin(int count) { return std::int64_t{3} << count; }

  double operator[](int octave) const { return largest_[octave]; }

  /// Splits the values with a half-band filter again and again, which uses them up.
  void include(std::vector<double>& values) {
    std::size_t size = values.size();
    for (int octave = 0; octave < count_; ++octave) {
      size = (size - 5) / 2;
      double largest = largest_[octave];
      for (std::size_t i = 0; i < size; ++i) {
        const double* v = &values[2 * i + 3];
        const double detail = (16 * v[0] - 9 * (v[-1] + v[1]) + (v[-3] + v[3])) / 32;
        largest = std::max(largest, std::abs(detail));
        values[i] = v[0] - detail;
      }
      largest_[octave] = largest;
    }
    for (std::size_t i = 0; i < size; ++i)
      largest_[count_] = std::max(largest_[count_], std::abs(values[i]));
  }

 private:
  int count_;
  std::array<double, most_octaves + 1> largest_{};
};

/// Adds `weight` times the points of a ring from `first` on.
void add_around(std::span<const double> ring, std::int64_t first, double weight,
                std::vector<double>& sum) {
  const std::int64_t points = std::ssize(ring);
  std::int64_t at = (first % points + points) % points;
  for (std::int64_t done = 0; done < std::ssize(sum); at = 0) {
    const std::int64_t count = std::min(points - at, std::ssize(sum) - done);
    for (std::int64_t i = 0; i < count; ++i) sum[done + i] += weight * ring[at + i];
    done += count;
  }
}

/// The highest derivative in time that the levels give, by divided differences, with time in
/// this unit. In steps it cannot overflow, whatever the scale of the run.
void fill_derivative(std::span<const TimeLevel> levels, double unit, std::int64_t first,
                     std::vector<double>& values) {
  std::fill(values.begin(), values.end(), 0.0);
  for (const TimeLevel& level : levels) {
    double weight = 1;
    double factor = 0;
    for (const TimeLevel& other : levels) {
      if (&other != &level) weight *= ++factor * unit / (level.t - other.t);
    }
    add_around(level.u, first, weight, values);
  }
}

struct Amplitudes {
  Octaves of_u, of_truncation, of_derivative, of_lower_derivative;
};

Amplitudes amplitudes_of(const Model& model, std::span<const TimeLevel> levels, int octaves,
                         bool needs_lower) {
  Amplitudes found{Octaves(octaves), Octaves(octaves), Octaves(octaves), Octaves(octaves)};
  const Truncation truncation(model);
  const std::int64_t margin = Octaves::margin(octaves);
  const double step = levels[0].t - levels[1].t;
  std::vector<double> u;
  std::vector<double> rate;
  std::vector<double> values;
  for (std::int64_t start = 0; start < model.grid.points; start += points_a_piece) {
    const std::int64_t size = std::min(points_a_piece, model.grid.points - start) + 2 * margin;
    u.assign(size + Truncation::reach + Truncation::reach, 0);
    add_around(levels[0].u, start - margin - Truncation::reach, 1, u);
    if (model.equation->kappa != 0) {
      rate.resize(u.size());
      fill_derivative(levels.first(2), 1, start - margin - Truncation::reach, rate);
    }
    truncation.measure(u, rate, values);
    found.of_truncation.include(values);
    found.of_u.include(u);
    fill_derivative(levels, step, start - margin, values);
    found.of_derivative.include(values);
    if (!needs_lower) continue;
    fill_derivative(levels.first(levels.size() - 1), step, start - margin, values);
    found.of_lower_derivative.include(values);
  }
  return found;
}

}  // namespace

ErrorRates error_rates(const Model& model, std::span<const TimeLevel> levels, double height) {
  int octaves = 0;
  while (octaves < most_octaves && (std::int64_t{24} << octaves) <= model.grid.points) ++octaves;
  const int missing_orders = model.rule->order + 2 - static_cast<int>(levels.size());
  const Amplitudes found = amplitudes_of(model, levels, octaves, missing_orders > 0);

  const double t = levels[0].t;
  const double step_error = model.rule->error_constant / (t - levels[1].t);
  ErrorRates rates;
  for (int octave = 0; octave <= octaves; ++octave) {
    const bool is_rest = octave == octaves;
    const double k = is_rest ? 0 : std::numbers::pi / (model.grid.dx() * (2 << octave));
    const double fading =
        1 + t * std::max(0.0, model.equation->decay_rate(k) - model.equation->decay_rate(0));
    // Short waves fall out of phase at once, but cannot be wrong by more than their own size.
    const double most = (is_rest ? height : found.of_u[octave]) / t;
    double derivative = found.of_derivative[octave];
    if (missing_orders > 0 && found.of_lower_derivative[octave] > 0) {
      derivative *= std::pow(derivative / found.of_lower_derivative[octave], missing_orders);
    }
    rates.from_dx += std::min(
        most, found.of_truncation[octave] / (fading * (1 + model.equation->kappa * k * k)));
    rates.from_dt += std::min(most, step_error * derivative / fading);
  }
  return rates;
}

}  // namespace compacton
