#include "host/model/run_spec.hpp"

#include <algorithm>

namespace compacton {

std::optional<SolitaryWave> RunSpec::lone_wave() const {
  const std::optional<double> drift = model.equation->drift_per_level();
  if (model.fields().count() > 1 || model.grid.has_ends) return std::nullopt;
  const auto found = std::ranges::find_if(
      parts, [](const InitialPart& part) { return part.found && part.flat_width() == 0; });
  if (found != parts.end()) {
    const bool is_alone = std::ranges::all_of(
        parts, [&](const InitialPart& part) { return &part == &*found || part.level; });
    double level = found->numbers.at("added level");
    for (const InitialPart& part : parts) level += part.level.value_or(0);
    const SolitaryWave wave = found->wave(model);
    return is_alone && std::abs(level - wave.background) <= 1e-9 * std::abs(wave.height)
               ? std::optional(wave)
               : std::nullopt;
  }
  int waves = 0;
  double level = 0;
  for (const InitialPart& part : parts) {
    if (part.shape != "compacton" && !(drift && part.level)) return std::nullopt;
    waves += part.level ? 0 : 1;
    level += part.level.value_or(0);
  }
  if (waves != 1 || first_wave().equation_in(model) != model.equation) return std::nullopt;
  SolitaryWave wave = first_wave().wave(model);
  wave.background = level;
  wave.velocity += drift.value_or(0) * level;
  return wave;
}

const InitialPart& RunSpec::first_wave() const {
  return *std::find_if(parts.begin(), parts.end(),
                       [](const InitialPart& part) { return part.is_wave(); });
}

bool RunSpec::has_sponge() const {
  const Value* width = find_value(parameters, "sponge.width");
  return width != nullptr && *width != Value(0.0);
}

Profiles RunSpec::profiles() const {
  Profiles used;
  for (const InitialPart& part : parts) {
    if (part.source) used[part.text] = part.source;
  }
  return used;
}

double RunSpec::cost() const {
  constexpr double step_overhead = 64;  // The separator solve, in points.
  const double stages = model.rule->table.stages;
  return (static_cast<double>(model.grid.points) + step_overhead) * model.expected_steps() *
         stages * model.discretisation->cost(model.rule->table);
}

}  // namespace compacton
