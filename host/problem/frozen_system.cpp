#include "host/problem/frozen_system.hpp"

#include <algorithm>

#include "host/domain/differences.hpp"

namespace compacton {

language::Points some_jets_of(const System& system, const Grid& grid, std::span<const double> state,
                              double t) {
  constexpr std::int64_t even_places = 32;
  std::vector<std::int64_t> places;
  places.reserve(even_places);
  for (std::int64_t i = 0; i < std::min(even_places, grid.points); ++i)
    places.push_back(i * grid.points / std::min(even_places, grid.points));
  for (int f = 0; f < system.fields.count(); ++f) {
    const std::span<const double> u = system.fields.part(state, f);
    const auto [low, high] = std::ranges::minmax_element(u);
    places.insert(places.end(), {low - u.begin(), high - u.begin()});
  }
  language::Points points;
  points[algebra::Symbol::t] = {t};
  for (const std::int64_t m : places) points[algebra::Symbol::x].push_back(grid.x(m));
  for (const language::Jet& jet : jets_in(system.graph(), {system.typed.root})) {
    if (jet.by_t > 0) continue;
    const FieldView field{grid, system.fields.part(state, jet.field)};
    for (const std::int64_t m : places)
      points[symbol_of(jet)].push_back(
          derivative_at(field, m + jet.shift, jet.by_x, (jet.by_x + 1) / 2 * 2 + 1));
  }
  return points;
}

SystemSlopes::SystemSlopes(const System& system) {
  language::Graph graph = system.graph();
  std::vector<language::Id> roots;
  for (int e = 0; e < std::ssize(system.equations); ++e) {
    is_constraint_.push_back(!system.has_rates(system.equations[e]));
    for (const language::Jet& jet : jets_in(graph, {system.equations[e]})) {
      list_.push_back({e, jet});
      roots.push_back(graph.partial(system.equations[e], jet));
    }
  }
  values_.emplace(graph, roots);
}

WaveEquations SystemSlopes::wave(const Values& values, std::size_t point, double k) const {
  const auto fields = static_cast<int>(is_constraint_.size());
  WaveEquations equations(fields);
  for (std::size_t i = 0; i < list_.size(); ++i) {
    const auto& [equation, by] = list_[i];
    std::complex<double> factor = by.shift != 0 ? std::polar(1.0, k * by.shift) : 1.0;
    for (int order = 0; order < by.by_x; ++order) factor *= std::complex(0.0, k);
    (by.by_t > 0 ? equations.mass(equation, by.field) : equations.stiffness(equation, by.field)) +=
        values[i][point] * factor;
  }
  for (int e = 0; e < fields; ++e) {
    if (is_constraint_[e]) equations.differentiate(e);
  }
  return equations;
}

double group_speed(const System& system, double x, std::span<const double> levels, double k) {
  language::Points point{{{{x}, {system.typed.region.t_start}}}};
  const SystemSlopes slopes(system);
  for (const SystemSlopes::Slope& slope : slopes.list()) {
    if (slope.by.by_x + slope.by.by_t == 0 && !levels.empty())
      point[symbol_of(slope.by)] = {levels[slope.by.field]};
  }
  const SystemSlopes::Values values = slopes.at(point);
  const auto frequencies_at = [&](double number) {
    std::vector<double> found;
    for (const std::complex<double> rate : slopes.wave(values, 0, number).rates())
      found.push_back(rate.imag());
    std::ranges::sort(found);
    return found;
  };
  const std::vector<double> lower = frequencies_at(k);
  const std::vector<double> upper = frequencies_at(1.01 * k);
  double speed = 0;
  for (std::size_t j = 0; j < std::min(lower.size(), upper.size()); ++j)
    speed = std::max(speed, std::abs(upper[j] - lower[j]) / (0.01 * k));
  return speed;
}

}  // namespace compacton
