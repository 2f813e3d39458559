#include "host/cases/reruns.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "host/cases/keys.hpp"
#include "host/cases/resolve_run.hpp"
#include "host/discretisation/blocks/on_blocks.hpp"
#include "host/discretisation/fourier/on_fourier.hpp"
#include "host/domain/differences.hpp"
#include "host/model/run_coefficients.hpp"

namespace compacton {
namespace {

/// In a system, each field that is not zero is disturbed by this share of its own size.
RunSpec with_disturbance(const RunSpec& run, const char* shape, double share) {
  const Fields& fields = run.model.fields();
  const std::vector<double> state = initial_state(run.parts, run.model);
  Parameters tables;
  for (int f = 0; f < fields.count(); ++f) {
    const NamedField& field = fields.owner_of(f);
    const double size =
        fields.count() == 1 || largest_size(state) == 0
            ? noise_scale_of(run)
            : largest_size(fields.part(std::span(state), field.first, field.parts()));
    // No user's table can have this name, and it is added last.
    const std::string table = f == 0 ? "initial.~noise." : fmt::format("initial.~noise{}.", f);
    tables.insert(
        tables.end(),
        {{table + "shape", shape}, {table + "amplitude", share * size}, {table + "seed", 1.0 + f}});
    if (f > 0) tables.push_back({table + "field", fields.columns()[f]});
  }
  return with_values(run, tables);
}

}  // namespace

RunSpec with_values(const RunSpec& run, const Parameters& changes, Ring ring) {
  Parameters values = changes;
  const auto keep = [&](const Parameter& old) {
    if (find_value(values, old.key) == nullptr &&
        find_value(changes, rival_key(old.key)) == nullptr)
      values.push_back(old);
  };
  for (const char* held : {"length", "origin", "t_start", "t_end"}) {
    const Value* value = find_value(run.parameters, held);
    if (value != nullptr && ring == Ring::stays) keep({held, *value});
  }
  std::for_each(run.given.begin(), run.given.end(), keep);
  return resolve_run(values, run.profiles(), [&](std::string_view) { return "run " + run.id; });
}

RunSpec untied(RunSpec run) {
  run.given = run.parameters;
  return run;
}

double share_of_stable_step(const RunSpec& run) {
  const Model& model = run.model;
  if (!model.rule->table.is_explicit() || model.rule->is_exponential) return 0;
  const double longest =
      model.discretisation->longest_stable_step(model.grid, initial_state(run.parts, model));
  return longest > 0 ? model.clock.dt / longest : 0;
}

/// The limit falls only roughly as a power of dx, and the slack keeps that from costing a halving.
RunSpec as_stable_as(const RunSpec& original, const RunSpec& changed) {
  const double allowed = std::clamp(1.1 * share_of_stable_step(original), 0.5, 1.0);
  const double excess = share_of_stable_step(changed) / allowed;
  return excess > 1 ? with_shorter_steps(changed, std::ceil(std::log2(excess))) : changed;
}

bool would_gain_from_fourier(const RunSpec& run) {
  const Model& model = run.model;
  const language::Region region{model.grid.origin, model.grid.length, model.clock.t_start,
                                model.clock.t_end};
  return !model.discretisation->is_spectral() && !model.equation->wave_traits().has_edges &&
         suits_fourier(system_of(*model.equation, region), model.grid,
                       initial_state(run.parts, model));
}

RunSpec on_finer_grid(const RunSpec& run) {
  const Grid& grid = run.model.grid;
  return as_stable_as(
      run, with_values(run, {{"points", static_cast<double>(grid.points + grid.cells())}}));
}

RunSpec with_shorter_steps(const RunSpec& run, double halvings) {
  const Clock& clock = run.model.clock;
  if (!clock.is_adaptive()) return with_values(run, {{"dt", clock.dt * std::exp2(-halvings)}});
  const int order = run.model.stages().estimate.order;
  return with_values(run, {{"dt_tolerance", clock.tolerance * std::exp2(-halvings * order)}});
}

double noise_scale_of(const RunSpec& run) {
  const double amplitude = scale_of(initial_state(run.parts, run.model)).amplitude;
  return amplitude > 0 ? amplitude : run.model.equation->forced_amplitude();
}

RunSpec with_noise(const RunSpec& run, double share) {
  return with_disturbance(run, "noise", share);
}

RunSpec with_jitter(const RunSpec& run, double share) {
  const std::vector<double> state = initial_state(run.parts, run.model);
  bool is_level = true;
  for (int f = 0; f < run.model.fields().count(); ++f)
    is_level = is_level && scale_of(run.model.fields().part(std::span(state), f)).steepness == 0;
  return with_disturbance(run, is_level ? "noise" : "jitter", share);
}

}  // namespace compacton
