#include "host/problem/shocks.hpp"

#include <algorithm>
#include <cmath>

#include "host/problem/frozen_system.hpp"

namespace compacton {
namespace {

bool is_quasilinear(const System& system) {
  language::Graph graph = system.graph();
  return std::ranges::any_of(system.equations, [&](language::Id equation) {
    return std::ranges::any_of(jets_in(graph, {equation}), [&](const language::Jet& jet) {
      const language::Id slope = graph.folded(graph.partial(equation, jet));
      return jet.by_x > 0 && !jets_in(graph, {slope}).empty();
    });
  });
}

}  // namespace

std::optional<double> steepening_speed(const System& system, const Grid& grid,
                                       std::span<const double> state) {
  const auto disperses = [](const language::Jet& jet) { return jet.by_x > (jet.by_t > 0 ? 0 : 2); };
  if (system.is_lattice || !is_quasilinear(system) ||
      std::ranges::any_of(jets_in(system.graph(), system.equations), disperses))
    return std::nullopt;
  const SystemSlopes slopes(system);
  const language::Points points = some_jets_of(system, grid, state, system.typed.region.t_start);
  const SystemSlopes::Values values = slopes.at(points);
  const auto speed_at = [&](std::size_t point, double k) {
    double speed = 0;
    for (const std::complex<double> rate : slopes.wave(values, point, k).rates())
      speed = std::max(speed, std::abs(rate.imag()) / k);
    return speed;
  };
  double slowest = HUGE_VAL;
  double fastest = 0;
  double of_shortest = 0;
  for (std::size_t point = 0; point < points.size(); ++point) {
    const double speed = speed_at(point, 0.1 / grid.dx());
    slowest = std::min(slowest, speed);
    fastest = std::max(fastest, speed);
    of_shortest = std::max(of_shortest, speed_at(point, 1e3 / grid.dx()));
  }
  // Second derivatives disperse too, if they couple two fields.
  if (fastest == 0 || of_shortest > 10 * fastest) return std::nullopt;
  return std::max(fastest - slowest, 0.1 * fastest);  // The speeds may start out alike.
}

}  // namespace compacton
