#include "host/diagnostics/flight.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace compacton {
namespace {

/// The parabola that placed a crest draws it towards the nearest point of the grid. For a soliton
/// the fourth derivative is known, and so is that error.
double true_place(const Fix& fix, const Grid& grid, const WaveTraits& traits) {
  if (traits.has_edges || !fix.has_law() || fix.is_sharp) return fix.travelled;
  const double dx = grid.dx();
  const double offset = std::remainder((fix.seen.position - grid.origin) / dx, 1);
  const double quartic = (2 + traits.convection_degree) / 24;
  return fix.travelled +
         2 * quartic * dx * std::pow(dx / fix.radius, 2) * offset * (1 - 4 * offset * offset);
}

/// They add up to 1, and crowd where the other waves are farthest. A pull counts against a fix once
/// it exceeds the error with which the grid places the crest, and the `ripple` in its place.
std::vector<double> weights_of(std::span<const Fix> fixes, double dx, double ripple) {
  std::vector<double> weights;
  double total = 0;
  for (const Fix& fix : fixes) {
    const double jitter = std::max(0.05 * dx * std::pow(dx / fix.radius, 3), ripple);
    total +=
        weights.emplace_back(std::pow(fix.clearance, 12) / (1 + std::pow(fix.pull / jitter, 2)));
  }
  for (double& weight : weights) weight /= total;
  return weights;
}

/// The scatter of a track about its line, which a ripple under the wave makes.
class Scatter {
 public:
  Scatter(std::span<const Fix> fixes, std::span<const double> weights, const Flight& line,
          double least)
      : size_(least) {
    double square = 0;
    double with_last = 0;
    double last = 0;
    double crowding = 0;
    for (std::size_t i = 0; i < fixes.size(); ++i) {
      const double miss = std::sqrt(weights[i]) * (fixes[i].travelled - line.at(fixes[i].seen.t));
      square += miss * miss;
      with_last += miss * last;
      last = miss;
      crowding += weights[i] * weights[i];
    }
    if (!(square > 0)) return;
    size_ = std::max(
        least, std::sqrt(square / std::max(0.1, 1 - 2 * crowding)));  // The line takes two fixes.
    const double likeness = std::clamp(with_last / square, 0.0, 0.9999);
    run_ = (1 + likeness) / (1 - likeness);
  }

  double size() const { return size_; }
  /// Of a weighted sum of the places, given the sums of its weights' sizes and squares.
  double error(double sizes, double squares) const {
    return 3 * size_ * std::min(sizes, std::sqrt(run_ * squares));
  }

 private:
  double size_;
  double run_ = 1;  ///< So many fixes in a row miss the line alike.
};

void fit_line(std::span<const Fix> fixes, double dx, double ripple, Flight& flight) {
  const std::vector<double> weights = weights_of(fixes, dx, ripple);
  const Fix& first = fixes.front();
  flight.start = first.seen.t;
  flight.finish = fixes.back().seen.t;
  flight.clearest = flight.first + (std::ranges::max_element(weights) - weights.begin());
  for (std::size_t i = 0; i < fixes.size(); ++i) {
    flight.t += weights[i] * (fixes[i].seen.t - first.seen.t);
    flight.x += weights[i] * (fixes[i].travelled - first.travelled);
  }
  flight.t += first.seen.t;
  flight.x += first.travelled;
  double spread = 0;
  for (std::size_t i = 0; i < fixes.size(); ++i)
    spread += weights[i] * std::pow(fixes[i].seen.t - flight.t, 2);
  double squares = 0;
  double lever_sizes = 0;
  double lever_squares = 0;
  for (std::size_t i = 0; i < fixes.size(); ++i) {
    const double lever = spread > 0 ? weights[i] * (fixes[i].seen.t - flight.t) / spread : 0;
    flight.velocity += lever * (fixes[i].travelled - flight.x);
    flight.x_error += weights[i] * fixes[i].pull;
    flight.velocity_error += std::abs(lever) * fixes[i].pull;
    squares += weights[i] * weights[i];
    lever_sizes += std::abs(lever);
    lever_squares += lever * lever;
  }
  if (!(spread > 0)) flight.velocity = first.velocity;
  const Scatter scatter(fixes, weights, flight, ripple);
  flight.scatter = scatter.size();
  flight.fixes_used = 1 / squares;
  flight.x_error += scatter.error(1, squares);
  flight.velocity_error += scatter.error(lever_sizes, lever_squares);
}

/// A whole collision may lie between two samples, and then shows as a jump.
bool flies_on(const Fix& last, const Fix& next, double c0) {
  const double distance = std::abs(last.velocity + c0) * (next.seen.t - last.seen.t);
  return last.seen.is_free != 0 && next.seen.is_free != 0 && !next.may_have_collided &&
         std::abs(next.travelled - last.expected_at(next.seen.t)) <
             0.2 * last.radius + 0.03 * distance;
}

}  // namespace

std::vector<Flight> flights_of(const std::vector<Fix>& fixes, const Model& model) {
  const WaveTraits traits = model.equation->wave_traits();
  const auto fitted = [&](std::size_t first, std::size_t end, double ripple) {
    std::vector<Fix> own(fixes.data() + first, fixes.data() + end);
    for (Fix& fix : own) fix.travelled = true_place(fix, model.grid, traits);
    Flight flight{first, end};
    fit_line(own, model.grid.dx(), ripple, flight);
    return flight;
  };
  std::vector<Flight> flights;
  for (std::size_t first = 0, end = 1; first < fixes.size(); first = end++) {
    if (!fixes[first].shows_own_height) continue;
    while (end < fixes.size() && flies_on(fixes[end - 1], fixes[end], model.equation->c0)) ++end;
    if (end - first < fewest_in_flight && first > 0 && end < fixes.size()) continue;
    flights.push_back(fitted(first, end, 0));
  }
  if (traits.has_edges || flights.size() < 2) return flights;
  // A line that rests on a few fixes follows the ripple, and hides it. A longer flight shows it.
  const double ripple = std::ranges::max(flights, {}, &Flight::fixes_used).scatter;
  for (Flight& flight : flights) flight = fitted(flight.first, flight.end, ripple);
  return flights;
}

}  // namespace compacton
