#include "host/model/run_spec.hpp"

#include "host/model/run_coefficients.hpp"

namespace compacton {

std::optional<SolitaryWave> RunSpec::lone_wave() const {
  if (parts.size() != 1 || parts[0].shape != "compacton") return std::nullopt;
  return SolitaryWave(model.equation, parts[0].numbers.at("c"));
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
  const double flux = 1 + 0.7 * static_cast<double>(flux_form_of(model.equation));
  return (static_cast<double>(model.grid.points) + step_overhead) *
         static_cast<double>(model.clock.steps()) * stages * flux;
}

}  // namespace compacton
