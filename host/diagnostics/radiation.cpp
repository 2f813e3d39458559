#include "host/diagnostics/radiation.hpp"

#include <algorithm>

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

/// Looks from `near` to `far` from the centre, in `direction` +1 or -1.
Train measure_train(const FieldView& field, double centre, int direction, double near, double far) {
  const double dx = field.grid.dx();
  const double from = direction * field.index_of(centre);
  const auto first = static_cast<std::int64_t>(std::floor(from + near / dx)) + 1;
  auto last = static_cast<std::int64_t>(std::floor(from + far / dx));
  const auto size = [&](std::int64_t k) {
    const std::int64_t m = direction * k;
    const std::int64_t points = field.grid.points;
    return std::abs(field[m < 0 ? m + points : m >= points ? m - points : m]);
  };

  Train train;
  for (std::int64_t k = first; k <= last; ++k) train.largest = std::max(train.largest, size(k));
  if (train.largest == 0) return train;
  while (size(last) < front_level * train.largest) --last;
  train.front = (static_cast<double>(last) - from) * dx;
  train.points = static_cast<double>(last - first + 1);
  for (std::int64_t k = first; k <= last; ++k) train.squares += size(k) * size(k);
  train.leading_edge = 0;
  for (std::int64_t k = last - (last - first) / 5; k <= last; ++k) {
    train.leading_edge = std::max(train.leading_edge, size(k));
  }
  return train;
}

}  // namespace

RadiationGauge::RadiationGauge(const Model& model, const SolitaryWave& wave)
    : sign_(std::copysign(1.0, wave.height())), margin_(wave.half_width() + clearance) {
  const double c0 = model.equation.c0;
  FrontSpeeds speeds = front_speeds(model.stencils);
  if (c0 < 0) std::swap(speeds.forward, speeds.backward);
  forward_speed_ = std::max(0.0, speeds.forward * std::abs(c0) - wave.velocity());
  backward_speed_ = std::max(0.0, speeds.backward * std::abs(c0) + wave.velocity());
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
  const bool wrapped = reach > room;
  const double split = margin_ + (wrapped ? room * forward_speed_ * t / reach
                                          : forward_speed_ * t + (room - reach) / 2);
  const Train forward = measure_train(field, centre, 1, margin_, split);
  const Train backward = measure_train(field, centre, -1, margin_, length - split);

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
