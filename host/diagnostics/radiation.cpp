#include "host/diagnostics/radiation.hpp"

#include <algorithm>
#include <numbers>

#include "host/domain/fold.hpp"

namespace compacton {
namespace {

constexpr double clearance = 2;  // Beyond the edge, where the compacton's own error has died out.
constexpr double front_level = 0.1;

struct Train {
  double largest = 0;
  double front = not_applicable;
  double leading_edge = not_applicable;
  double squares = 0;
  double points = 0;
};

/// |u - background| on `count` points of the ring, from `start` on.
std::vector<double> sizes_along(const FieldView& field, std::int64_t start, int direction,
                                std::int64_t count, double background) {
  std::vector<double> sizes(std::max<std::int64_t>(count, 0));
  const auto size = [background](double u) { return std::abs(u - background); };
  for (std::int64_t done = 0; done < count;) {
    const std::int64_t m = field.grid.wrapped(start + direction * done);
    const std::int64_t piece =
        std::min(count - done, direction > 0 ? field.grid.points - m : m + 1);
    const auto along = [&](const auto& from) {
      std::transform(from, from + piece, sizes.begin() + done, size);
    };
    if (direction > 0) {
      along(field.u.begin() + m);
    } else {
      along(field.u.rend() - m - 1);
    }
    done += piece;
  }
  return sizes;
}

/// Looks from `near` to `far` from the centre, in `direction` +1 or -1.
Train measure_train(const FieldView& field, double centre, double background, int direction,
                    double near, double far) {
  const double dx = field.grid.dx();
  const double from = direction * field.index_of(centre);
  const auto first = static_cast<std::int64_t>(std::floor(from + near / dx)) + 1;
  const auto last = static_cast<std::int64_t>(std::floor(from + far / dx));
  const std::vector<double> sizes =
      sizes_along(field, direction * first, direction, last - first + 1, background);
  const auto size = [&](std::int64_t k) { return sizes[k]; };

  Train train;
  std::int64_t count = std::ssize(sizes);
  train.largest = largest_of(count, size);
  if (train.largest == 0) return train;
  while (sizes[count - 1] < front_level * train.largest) --count;
  train.front = (static_cast<double>(first + count - 1) - from) * dx;
  train.points = static_cast<double>(count);
  train.squares = fold(count, [&](std::int64_t k) { return sizes[k] * sizes[k]; });
  train.leading_edge =
      largest_of((count - 1) / 5 + 1, [&](std::int64_t k) { return sizes[count - 1 - k]; });
  return train;
}

/// Outside a compacton only the frame moves small waves, and its edges shed every wavelength.
FrontSpeeds fronts_of_compacton(const Model& model) {
  const double c0 = model.equation->c0;
  const Stencils* stencils = model.discretisation->stencils();
  FrontSpeeds speeds = stencils != nullptr ? front_speeds(*stencils) : FrontSpeeds{0, 1};
  if (c0 < 0) std::swap(speeds.forward, speeds.backward);
  return {speeds.forward * std::abs(c0), speeds.backward * std::abs(c0)};
}

/// With p = 1 small waves disperse, and a smooth soliton sheds only those up to about its own
/// scale. These are the extremes of their group velocity on the grid, slowed by the time step.
FrontSpeeds fronts_of_soliton(const Model& model, const SolitaryWave& wave) {
  constexpr int samples = 200;
  constexpr double shortest_shed =
      4.5;  // k times the radius, where a tenth of the amplitude is left.
  const Equation& equation = *model.equation;
  const double dx = model.grid.dx();
  const double step =
      std::min(std::numbers::pi, shortest_shed *
                                     std::sqrt(equation.wave_traits().convection_degree - 1) * dx /
                                     wave.radius) /
      samples;
  const auto frequency = [&](double theta) {
    const double omega = model.frequency(wave.background, theta);
    if (model.clock.is_adaptive()) return omega;
    return 2 * std::atan(omega * model.clock.dt / 2) / model.clock.dt;
  };
  FrontSpeeds speeds{-HUGE_VAL, -HUGE_VAL};
  for (int i = 0; i < samples; ++i) {
    const double velocity = (frequency((i + 1) * step) - frequency(i * step)) * dx / step;
    speeds = {std::max(speeds.forward, velocity), std::max(speeds.backward, -velocity)};
  }
  return speeds;
}

}  // namespace

RadiationGauge::RadiationGauge(const RunSpec& run, const SolitaryWave& wave)
    : sign_(std::copysign(1.0, wave.height)),
      background_(wave.background),
      margin_(wave.half_width + clearance),
      ends_at_seam_(run.has_sponge()) {
  const Model& model = run.model;
  const FrontSpeeds speeds = model.equation->wave_traits().has_edges
                                 ? fronts_of_compacton(model)
                                 : fronts_of_soliton(model, wave);
  forward_speed_ = std::max(0.0, speeds.forward - wave.velocity);
  backward_speed_ = std::max(0.0, speeds.backward + wave.velocity);
}

double RadiationGauge::length_needed(double t) const {
  const double trains = (forward_speed_ + backward_speed_) * t;
  return trains > 0 ? 2 * margin_ + trains : 0;
}

void RadiationGauge::measure(const FieldView& field, double t, SeriesRow& row) const {
  const double length = field.grid.length;
  const double room = length - 2 * margin_;
  if (room <= 0) return;
  const auto crest =
      std::find(field.u.begin(), field.u.end(), sign_ > 0 ? row["u_max"] : row["u_min"]);
  const double centre = field.crest(crest - field.u.begin()).position;

  // The sides part halfway between the predicted fronts, or where those met.
  const double reach = (forward_speed_ + backward_speed_) * t;
  const bool wrapped = reach > room && !ends_at_seam_;
  const double split = ends_at_seam_
                           ? field.grid.origin + length - centre
                           : margin_ + (wrapped ? room * forward_speed_ * t / reach
                                                : forward_speed_ * t + (room - reach) / 2);
  const Train forward = measure_train(field, centre, background_, 1, margin_, split);
  const Train backward = measure_train(field, centre, background_, -1, margin_, length - split);

  const double points = forward.points + backward.points;
  row["radiation_length"] =
      points > 0 ? std::fmax(forward.front, 0) + std::fmax(backward.front, 0) : 0;
  row["radiation_rms"] = points > 0 ? std::sqrt((forward.squares + backward.squares) / points) : 0;
  row["radiation_max_forward"] = forward.largest;
  row["radiation_max_backward"] = backward.largest;
  row["radiation_leading_edge"] = forward.leading_edge;
  row["radiation_front_forward"] = forward.front;
  row["radiation_front_backward"] = backward.front;
  row["radiation_wrapped"] = wrapped ? 1 : 0;
}

}  // namespace compacton
