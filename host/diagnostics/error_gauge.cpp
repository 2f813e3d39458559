#include "host/diagnostics/error_gauge.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace compacton {
namespace {

constexpr std::int64_t points_a_piece = 8192;  // A ring is taken in pieces, to stay in the cache.

/// Half-band filters: the weights of the centre's odd neighbours in the detail.
constexpr std::array plain_filter{-9.0 / 32, 1.0 / 32};
/// At a shock the truncation error is a million times larger in the shortest waves than in long
/// ones. The plain filter would let enough of it through to pass for an error in those.
constexpr std::array sharp_filter{-1225.0 / 4096, 245.0 / 4096, -49.0 / 4096, 5.0 / 4096};

/// The largest amplitude in each octave of wavelength, shortest first, and then in all the rest.
template <const auto& Filter>
class Octaves {
 public:
  explicit Octaves(int count) : count_(count) {}

  /// The points that are lost at either end of a piece.
  std::int64_t margin() const { return reach * ((std::int64_t{1} << count_) - 1); }

  double operator[](int octave) const { return largest_[octave]; }

  /// Splits the values again and again, which uses them up.
  void include(std::span<double> values) {
    std::size_t size = values.size();
    for (int octave = 0; octave < count_; ++octave) {
      size = (size + 1) / 2 - reach;
      double largest = largest_[octave];
      for (std::size_t i = 0; i < size; ++i) {
        const double* v = &values[2 * i + reach];
        double detail = v[0] / 2;
        for (int k = 1; k <= reach; k += 2) detail += Filter[k / 2] * (v[-k] + v[k]);
        largest = std::max(largest, std::abs(detail));
        values[i] = v[0] - detail;
      }
      largest_[octave] = largest;
    }
    for (std::size_t i = 0; i < size; ++i)
      largest_[count_] = std::max(largest_[count_], std::abs(values[i]));
  }

 private:
  static constexpr int reach = 2 * Filter.size() - 1;

  int count_;
  OctaveErrors::ByOctave largest_{};
};

/// Adds `weight` times the points from `first` on. Beyond an end lies the field's mirror image.
void add_around(const FieldView& field, std::int64_t first, double weight,
                std::vector<double>& sum) {
  const std::span<const double> ring = field.u;
  const std::int64_t points = std::ssize(ring);
  if (field.grid.has_ends) {
    const std::int64_t period = 2 * field.grid.cells();
    for (std::int64_t i = 0; i < std::ssize(sum); ++i) {
      const std::int64_t m = std::abs(first + i) % period;
      sum[i] += weight * ring[std::min(m, period - m)];
    }
    return;
  }
  std::int64_t at = (first % points + points) % points;
  for (std::int64_t done = 0; done < std::ssize(sum); at = 0) {
    const std::int64_t count = std::min(points - at, std::ssize(sum) - done);
    for (std::int64_t i = 0; i < count; ++i) sum[done + i] += weight * ring[at + i];
    done += count;
  }
}

/// The highest derivative in time that the levels give, by divided differences, with time in
/// this unit. In steps it cannot overflow, whatever the scale of the run.
void fill_derivative(const Grid& grid, std::span<const TimeLevel> levels, double unit,
                     std::int64_t first, std::vector<double>& values) {
  std::fill(values.begin(), values.end(), 0.0);
  for (const TimeLevel& level : levels) {
    double weight = 1;
    double factor = 0;
    for (const TimeLevel& other : levels) {
      if (&other != &level) weight *= ++factor * unit / (level.t - other.t);
    }
    add_around({grid, level.u}, first, weight, values);
  }
}

struct Amplitudes {
  Octaves<sharp_filter> of_truncation;
  Octaves<plain_filter> of_u, of_derivative, of_lower_derivative;

  explicit Amplitudes(int octaves)
      : of_truncation(octaves),
        of_u(octaves),
        of_derivative(octaves),
        of_lower_derivative(octaves) {}
};

/// By how many orders the levels fall short of the derivative that rules the step's error.
int missing_orders(const Model& model, std::span<const TimeLevel> levels) {
  return model.rule->order + 2 - static_cast<int>(levels.size());
}

/// Each level, less what is spared of its mean.
std::vector<TimeLevel> without_means(std::span<const TimeLevel> levels, const Height& height,
                                     std::vector<std::vector<double>>& room) {
  std::vector<TimeLevel> left(levels.begin(), levels.end());
  if (!height.spares_a_mean()) return left;
  for (TimeLevel& level : left) {
    const double spared = height.spared_of(level.u);
    for (double& value : room.emplace_back(level.u.begin(), level.u.end())) value -= spared;
    level.u = room.back();
  }
  return left;
}

/// The step's error is read from `judged`, which are the levels without what is spared.
Amplitudes amplitudes_of(const Model& model, std::span<const TimeLevel> levels,
                         std::span<const TimeLevel> judged, int octaves) {
  Amplitudes found(octaves);
  const std::int64_t margin = found.of_u.margin();
  const std::int64_t wide_margin = found.of_truncation.margin() + Discretisation::truncation_reach;
  const double step = levels[0].t - levels[1].t;
  std::vector<double> u;
  std::vector<double> rate;
  std::vector<double> values;
  for (std::int64_t start = 0; start < model.grid.points; start += points_a_piece) {
    const std::int64_t size = std::min(points_a_piece, model.grid.points - start);
    u.assign(size + 2 * wide_margin, 0);
    add_around({model.grid, levels[0].u}, start - wide_margin, 1, u);
    if (model.equation->kappa != 0) {
      rate.resize(u.size());
      fill_derivative(model.grid, levels.first(2), 1, start - wide_margin, rate);
    }
    values.assign(u.size() - 2 * Discretisation::truncation_reach, 0);
    model.discretisation->add_truncation(
        model.grid, {u, start - wide_margin, model.clock.t_start + levels[0].t}, rate, values);
    found.of_truncation.include(values);
    values.resize(size + 2 * margin);
    found.of_u.include(std::span(u).subspan(wide_margin - margin, values.size()));
    fill_derivative(model.grid, judged, step, start - margin, values);
    found.of_derivative.include(values);
    if (missing_orders(model, levels) <= 0) continue;
    fill_derivative(model.grid, judged.first(judged.size() - 1), step, start - margin, values);
    found.of_lower_derivative.include(values);
  }
  return found;
}

/// An error that decays at one rate and is fed at another, over a span of time.
struct Fading {
  double kept, feeding_time;

  Fading(double rate, double span)
      : kept(std::exp(-rate * span)),
        feeding_time(rate > 0 ? -std::expm1(-rate * span) / rate : span) {}
  double after(double error, double feeding) const { return kept * error + feeding_time * feeding; }
};

/// A rule that keeps grid noise lets viscosity act no faster than its step, and hardly at all on a
/// wave that turns too fast for it.
double decay_under_rule(const Model& model, double rate, double k, double step) {
  if (model.rule->damps_noise) return rate;
  const double turn = model.frequency(0, k * model.grid.dx()) * step / 2;
  return std::min(rate / (1 + turn * turn), 2 / step);
}

}  // namespace

void advance_errors(const Model& model, std::span<const TimeLevel> levels, double t,
                    const Height& heights, OctaveErrors& errors) {
  const double height = heights.of_wave;
  const double span = t - std::exchange(errors.t, t);
  if (!(height > 0)) return;
  int octaves = 0;
  while (octaves < most_octaves && (std::int64_t{24} << octaves) <= model.grid.points) ++octaves;
  std::vector<std::vector<double>> room;
  const Amplitudes found =
      amplitudes_of(model, levels, without_means(levels, heights, room), octaves);
  errors.shortest = found.of_u[0] / height;
  const Equation& equation = *model.equation;
  const int missing = missing_orders(model, levels);
  const double step = levels[0].t - levels[1].t;
  const double step_error = model.rule->error_constant / step;

  for (int octave = 0; octave <= octaves; ++octave) {
    const bool is_rest = octave == octaves;
    const double longest = std::numbers::pi / (model.grid.dx() * (2 << octave));
    const double k = is_rest ? 0 : 1.6 * longest;  // Errors crowd at an octave's short end.
    const double rate = std::max(0.0, equation.decay_rate(k) - equation.decay_rate(0));
    const Fading of_dx(rate, span);
    const Fading of_dt(decay_under_rule(model, rate, k, step), span);
    double derivative = found.of_derivative[octave];
    if (missing > 0 && found.of_lower_derivative[octave] > 0)
      derivative *= std::pow(derivative / found.of_lower_derivative[octave], missing);

    // A wave is at worst out of phase, and so wrong by twice its size. The shortest are mostly
    // noise, and wrong by their size. The grid's error goes when the wave does, but a long step may
    // itself have damped the wave away.
    const int slot = is_rest ? most_octaves : octave;
    const double size = is_rest ? 4 : (octave < 3 ? 1 : 2) * found.of_u[octave] / height;
    const double reached = errors.reached[slot] = std::max(of_dt.kept * errors.reached[slot], size);
    const double truncation = found.of_truncation[octave] / (1 + equation.kappa * k * k);
    errors.from_dx[slot] = std::min(size, of_dx.after(errors.from_dx[slot], truncation / height));
    errors.from_dt[slot] =
        std::min(reached, of_dt.after(errors.from_dt[slot], step_error * derivative / height));
  }
}

}  // namespace compacton
