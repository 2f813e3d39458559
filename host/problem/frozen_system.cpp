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
    if (jet.by_t > 0 || system.operator_of(jet) != nullptr) continue;
    const FieldView field{grid, system.fields.part(state, jet.field)};
    for (const std::int64_t m : places)
      points[symbol_of(jet)].push_back(
          derivative_at(field, m + jet.shift, jet.by_x, (jet.by_x + 1) / 2 * 2 + 1));
  }
  // An operator's result is taken to be about as large as its argument.
  for (int k = 0; k < std::ssize(system.nonlocal); ++k)
    points[language::symbol_of({Nonlocal::first_field + k})] =
        language::Evaluator(system.graph(), {system.nonlocal[k].argument}).at(points);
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
  for (const Nonlocal& one : system.nonlocal) {
    for (const language::Jet& jet : jets_in(graph, {one.argument})) {
      list_.push_back({Nonlocal::first_field + static_cast<int>(symbols_.size()), jet});
      roots.push_back(graph.partial(one.argument, jet));
    }
    symbols_.push_back(one.symbol);
  }
  for (std::size_t i = 0; i < roots.size(); ++i) {
    const auto& [equation, by] = list_[i];
    const bool is_plain = equation < Nonlocal::first_field && !is_constraint_[equation] &&
                          by.by_x == 0 && by.by_t == 0 && system.operator_of(by) == nullptr;
    is_semilinear_ = is_semilinear_ && (is_plain || jets_in(graph, {roots[i]}).empty());
  }
  values_.emplace(graph, roots);
}

void SystemSlopes::add_wave(const Values& values, std::size_t point, double k, int formula,
                            std::complex<double> weight, int equation, WaveEquations& sum) const {
  for (std::size_t i = 0; i < list_.size(); ++i) {
    const auto& [owner, by] = list_[i];
    if (owner != formula) continue;
    std::complex<double> factor = by.shift != 0 ? weight * std::polar(1.0, k * by.shift) : weight;
    for (int order = 0; order < by.by_x; ++order) factor *= std::complex(0.0, k);
    factor *= values[i][point];
    if (by.field >= Nonlocal::first_field) {
      factor *= symbols_[by.field - Nonlocal::first_field]->at({&k, 1})[0];
      add_wave(values, point, k, by.field, factor, equation, sum);
    } else {
      (by.by_t > 0 ? sum.mass(equation, by.field) : sum.stiffness(equation, by.field)) += factor;
    }
  }
}

WaveEquations SystemSlopes::wave(const Values& values, std::size_t point, double k) const {
  const auto fields = static_cast<int>(is_constraint_.size());
  WaveEquations equations(fields);
  for (int e = 0; e < fields; ++e) add_wave(values, point, k, e, 1, e, equations);
  for (int e = 0; e < fields; ++e) {
    if (is_constraint_[e]) equations.differentiate(e);
  }
  return equations;
}

double group_speed(const System& system, double x, std::span<const double> levels, double k) {
  language::Points point{{{{x}, {system.typed.region.t_start}}}};
  const SystemSlopes slopes(system);
  for (const SystemSlopes::Slope& slope : slopes.list()) {
    if (slope.by.by_x + slope.by.by_t == 0 && slope.by.field < std::ssize(levels))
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
