#include "host/model/run_spec.hpp"

#include <algorithm>

namespace compacton {

std::optional<SolitaryWave> RunSpec::lone_wave() const {
  const Equation& equation = model.equation;
  const bool is_kdv = equation.p == 1 && equation.l == 2 && equation.flux == FluxKind::power &&
                      equation.kappa == 0 && equation.a2 == 0;
  int waves = 0;
  double level = 0;
  for (const InitialPart& part : parts) {
    if (part.shape != "compacton" && !(is_kdv && part.level)) return std::nullopt;
    waves += part.level ? 0 : 1;
    level += part.level.value_or(0);
  }
  if (waves != 1) return std::nullopt;
  return SolitaryWave(equation, first_wave().numbers.at("c")).on_background(equation, level);
}

const InitialPart& RunSpec::first_wave() const {
  return *std::find_if(parts.begin(), parts.end(),
                       [](const InitialPart& part) { return part.is_wave(); });
}

Profiles RunSpec::profiles() const {
  Profiles used;
  for (const InitialPart& part : parts) {
    if (part.profile) used[part.text] = part.profile;
  }
  return used;
}

double RunSpec::cost() const {
  constexpr double step_overhead = 64;  // The separator solve, in points.
  const double stages = model.rule->table.stages;
  const Equation& equation = model.equation;
  // Shards of two releases must be cut alike, so this does not follow the kernels' speed.
  const bool is_square = equation.p == 2 && equation.flux == FluxKind::power;
  const double flux = 1 + 0.7 * (equation.l != equation.p || equation.is_lagrangian ||
                                         equation.a2 != 0 || model.rule->table.averages_flux
                                     ? 2
                                 : is_square ? 0
                                             : 1);
  return (static_cast<double>(model.grid.points) + step_overhead) * model.expected_steps() *
         stages * flux;
}

}  // namespace compacton
