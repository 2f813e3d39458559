#include "host/cases/run_checks.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "host/cases/definitions.hpp"
#include "host/cases/field_names.hpp"
#include "host/cases/footprint.hpp"
#include "host/cases/keys.hpp"
#include "host/diagnostics/distance.hpp"
#include "host/diagnostics/exact_field.hpp"
#include "host/diagnostics/radiation.hpp"
#include "host/diagnostics/summaries.hpp"
#include "host/discretisation/fourier/on_fourier.hpp"
#include "host/domain/differences.hpp"
#include "host/input/limits.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"
#include "host/machine/memory.hpp"
#include "host/problem/power_law.hpp"

namespace compacton {
namespace {

/// Third differences are tiny on smooth data, and show both jumps and kinks.
bool jumps_at_seam(const std::vector<double>& u, double range) {
  const std::size_t n = u.size();
  double inside = 0;
  double across = 0;
  for (std::size_t m = 0; m < n; ++m) {
    const double third = u[(m + 3) % n] - 3 * u[(m + 2) % n] + 3 * u[(m + 1) % n] - u[m];
    double& largest = m + 3 < n ? inside : across;
    largest = std::max(largest, std::abs(third));
  }
  const double end_steps = std::max(std::abs(u[1] - u[0]), std::abs(u[n - 1] - u[n - 2]));
  const double jump = std::abs(u[0] - u[n - 1]);
  return (across > 4 * inside && across > 1e-6 * range) || jump > 4 * end_steps + 0.01 * range;
}

/// The limit is the bend of a Gaussian with about six points across its half height.
bool is_narrow(const std::vector<double>& u, double range) {
  for (std::size_t m = 1; m + 1 < u.size(); ++m) {
    if (std::abs(u[m + 1] - 2 * u[m] + u[m - 1]) > 0.15 * range) return true;
  }
  return false;
}

/// The parts are all of one field.
std::vector<double> field_from(const std::vector<InitialPart>& parts, const Model& model) {
  std::vector<double> u(model.grid.points);
  for (const InitialPart& part : parts) shape_named(part.shape).add(part, model, u);
  return u;
}

/// Whether a formula leaves the range of its nearest points, on a finer grid that shares none.
bool escapes_the_grid(std::vector<InitialPart> parts, const Model& model) {
  std::erase_if(parts, [](const InitialPart& part) { return !part.formula; });
  if (parts.empty()) return false;
  Model finer = model;
  finer.grid.points = std::max<std::int64_t>(8191, 2 * model.grid.points + 1);
  std::vector<double> between;
  try {
    between = field_from(parts, finer);
  } catch (const InputError&) {
    return true;  // It is not finite between two points.
  }
  const std::vector<double> u = field_from(parts, model);
  const FieldView field{model.grid, u};
  const auto [lowest, highest] = std::ranges::minmax(between);
  const double slack = 0.2 * (highest - lowest) + 1e-9 * std::max(highest, -lowest);
  for (std::int64_t k = 0; k < finer.grid.points; ++k) {
    const std::int64_t m = k * model.grid.cells() / finer.grid.cells();
    const auto [low, high] = std::minmax({field[m - 1], field[m], field[m + 1], field[m + 2]});
    if (between[k] < low - slack || between[k] > high + slack) return true;
  }
  return false;
}

/// A formula does not wrap around. Returns the place of one copy that hardly reaches the grid, and
/// has a hump beyond it.
std::optional<std::pair<std::string, double>> lost_copy(const std::vector<InitialPart>& parts,
                                                        const Model& model, double amplitude) {
  constexpr double faint = 1e-3;
  constexpr std::int64_t lengths_beyond = 8;
  Grid wide = model.grid;
  wide.origin -= lengths_beyond * wide.length;
  wide.length *= 2 * lengths_beyond + 1;
  wide.points = std::min<std::int64_t>((2 * lengths_beyond + 1) * wide.points, 100'000);
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const InitialPart& part = parts[k];
    const bool is_a_copy = (k > 0 && parts[k - 1].name == part.name) ||
                           (k + 1 < parts.size() && parts[k + 1].name == part.name);
    if (!part.formula || !is_a_copy) continue;
    const double own = largest_size(part.formula->on(model.grid, model.clock.t_start));
    if (own > faint * amplitude) continue;
    const std::vector<double> beyond = part.formula->on(wide, model.clock.t_start);
    const auto top = std::ranges::max_element(beyond, {}, [](double u) { return std::abs(u); });
    if (own < faint * std::abs(*top) && top != beyond.begin() && top + 1 != beyond.end())
      return std::pair(part.place, wide.x(top - beyond.begin()));
  }
  return std::nullopt;
}

std::vector<std::complex<double>> rates_of_small_waves(const RunSpec& run) {
  constexpr std::int64_t most_waves = 512;
  const Model& model = run.model;
  const std::vector<double> u = initial_state(run.parts, model);
  std::vector<std::complex<double>> rates =
      model.discretisation->wave_rates({model.grid, u}, most_waves);
  if (!rates.empty()) return rates;
  const Equation& equation = *model.equation;
  const LinearTerms viscous = equation.stiffest_terms({model.grid, u});
  const double dx = model.grid.dx();
  const std::int64_t waves = std::min(model.grid.points / 2, most_waves);
  for (std::int64_t wave = 1; wave <= waves; ++wave) {
    const double theta = std::numbers::pi * static_cast<double>(wave) / static_cast<double>(waves);
    const auto [first, second, third, fourth] = model.discretisation->symbols_at(theta);
    const double decay = (viscous.mu * fourth / (dx * dx) + viscous.nu * second) /
                         (dx * dx + equation.kappa * second);
    rates.emplace_back(-decay, -model.frequency(0, theta));
  }
  return rates;
}

language::Region region_of(const Model& model) {
  return {model.grid.origin, model.grid.length, model.clock.t_start, model.clock.t_end};
}

void refuse_spike(const language::Formula& formula, const std::string& place, const Model& model) {
  if (spikes_in(formula.graph(), formula.root(), region_of(model)) != 0)
    refuse(place,
           "differentiates a jump, which gives an infinite spike. Write the derivative out.");
}

}  // namespace

RunChecks::RunChecks(const RunSpace& space, const OutputSettings& output)
    : space_(&space),
      output_(&output),
      memory_(usable_memory()),
      names_in_measures_(names_in_formulas(output.measures)) {
  for (const auto& [name, text] : output.summaries)
    names_in_measures_.merge(names_in_formulas({{name, with_plain_names(to_text(text))}}));
}

void RunChecks::check(std::size_t combination, const RunSpec& run) {
  for (const Parameter& parameter : run.parameters) keys_seen_.insert(parameter.key);
  for (const NamedField& field : run.model.fields().named) {
    if (field.is_rate) rates_.insert(field.name);
  }
  check_size(combination, run);
  check_grid(combination, run);
  for (const InitialPart& part : run.parts) {
    if (part.is_wave()) check_wave(part, run.model);
    if (const auto check_shape = shape_named(part.shape).check) {
      const std::string doubt = check_shape(part, run.model.grid);
      if (!doubt.empty()) warn("shape " + part.name, part.place + ": " + doubt);
    }
    if (part.source && !part.doubt.empty())
      warn("file " + part.text + part.doubt, part.source->name() + ": " + part.doubt);
    if (part.is_wave() && !part.doubt.empty())
      warn("found " + part.name,
           fmt::format("{}: initial.{}: {}", part.place, part.name, part.doubt));
  }
  for (int field = 0; field < run.model.fields().count(); ++field) check_sampled(run, field);
  check_names(combination, run);
  check_equation(combination, run);
  check_radiation(run);
  check_exact(run);
  check_rule(combination, run);
  check_times(combination, run.model.clock, "output.snapshots", output_->snapshots);
  check_times(combination, run.model.clock, "output.spectra", output_->spectra);
}

void RunChecks::check_size(std::size_t combination, const RunSpec& run) const {
  const Clock& clock = run.model.clock;
  if (clock.duration / output_->interval(clock) > limits::samples) {
    refuse(space_->place(combination, "t_end"),
           "output.every = {} gives more than the limit of {:g} rows a run", output_->every,
           limits::samples);
  }
  const Footprint footprint = footprint_of(run, *output_);
  const double needed = footprint.peak_memory;
  if (needed > memory_ && 2 * footprint.series_memory > needed) {
    refuse(space_->place(combination, "t_end"),
           "a run with {:.0f} rows in its series needs {:.1f} GB of memory, and this process may "
           "use {:.1f} GB. Use a larger output.every.",
           clock.duration / output_->interval(clock), needed / 1e9, memory_ / 1e9);
  }
  if (needed > memory_) {
    refuse(space_->place(combination, "dx"),
           "a run of {} points with {} snapshots needs {:.1f} GB of memory, and this process may "
           "use {:.1f} GB. Use fewer points or snapshots.",
           run.model.grid.points, steps_at(output_->snapshots, clock).size() + 1, needed / 1e9,
           memory_ / 1e9);
  }
}

void RunChecks::check_grid(std::size_t combination, const RunSpec& run) {
  const Parameters given = space_->numbers(combination);
  const Grid& grid = run.model.grid;
  const Value* asked = find_value(given, "dx");
  if (asked == nullptr || std::abs(std::get<double>(*asked) / grid.dx() - 1) < 1e-9) return;
  warn("dx",
       fmt::format("{}: dx = {} does not divide length = {:.10g}, so it becomes {:.10g}. Give "
                   "points = {} to choose that.",
                   space_->place(combination, "dx"), to_text(*asked), grid.length, grid.dx(),
                   grid.points));
}

void RunChecks::check_wave(const InitialPart& part, const Model& model) {
  const SolitaryWave wave = part.wave(model);
  const double reach = !model.equation->wave_traits().has_edges ? wave.reach() : wave.half_width;
  const double width = 2 * reach + part.flat_width();
  if (!model.grid.has_ends && width > model.grid.length * (1 + 1e-9)) {
    warn("wide " + part.name,
         fmt::format("{}: initial.{} is {:.4g} wide, wider than the ring, and overlaps itself. Use "
                     "a length above {:.4g}.",
                     part.place, part.name, width, width),
         width);
  }
  check_scale(part, *model.equation, std::abs(wave.height));
  const double c = part.found ? 0 : part.numbers.at("c");
  if (model.equation->waves().has_waves(1) != model.equation->waves().has_waves(-1) &&
      c * (wave.velocity + model.equation->c0) < 0) {
    warn("direction " + part.name,
         fmt::format(
             "{}: this equation's wave can only travel the other way, so initial.{} has c = {}.",
             part.place, part.name, -c));
  }
  const double coarsest = wave.radius / (model.discretisation->is_spectral() ? 1.2 : 2.5);
  if (model.grid.dx() > coarsest && !model.grid.is_lattice) {
    warn("narrow " + part.name,
         fmt::format(
             "{}: initial.{} is only a few points wide at dx = {:.4g}. Use a dx below {:.2g}.",
             part.place, part.name, model.grid.dx(), coarsest),
         model.grid.dx() / coarsest);
  }
}

/// The invariants hold one power of u more than the fluxes do.
void RunChecks::check_scale(const InitialPart& part, const Equation& equation, double amplitude) {
  constexpr double widest_decades = 290;
  const double degree = 1 + (equation.power_law() != nullptr ? equation.power_law()->degree() : 2);
  if (amplitude == 0 || degree * std::abs(std::log10(amplitude)) < widest_decades) return;
  warn("scale", fmt::format("{}: u is about {:.0e}, so u^{:.3g} is beyond double precision, and "
                            "the verdict and grade may be false. Rescale u.",
                            part.place, amplitude, degree));
}

/// Formulas and files are evaluated here, once for each state that differs.
void RunChecks::check_sampled(const RunSpec& run, int field) {
  const Grid& grid = run.model.grid;
  std::vector<InitialPart> sampled;
  std::string state =
      fmt::format("{} {} {} {} {}", grid.origin, grid.length, grid.points, grid.has_ends, field);
  for (const InitialPart& part : run.parts) {
    if (part.field != field || (part.text.empty() && part.shape != "formula")) continue;
    sampled.push_back(part);
    state += '\0' + part.text;
    if (!part.formula) continue;
    state += part.formula->graph().fingerprint();
    if (part.formula->uses(algebra::Symbol::t)) state += fmt::to_string(run.model.clock.t_start);
  }
  if (sampled.empty()) return;

  const auto [entry, is_new] = flaws_by_state_.try_emplace(state);
  if (is_new) {
    for (const InitialPart& part : sampled) {
      if (part.formula) refuse_spike(*part.formula, part.place, run.model);
    }
    const std::vector<double> u = field_from(sampled, run.model);
    const auto [low, high] = std::minmax_element(u.begin(), u.end());
    const double amplitude = std::max(*high, -*low);
    const double range = std::max(*high - *low, 1e-8 * amplitude);  // Rounding is no pulse.
    entry->second = {
        !grid.is_lattice && !grid.has_ends && jumps_at_seam(u, range),
        !grid.is_lattice && (is_narrow(u, range) || escapes_the_grid(sampled, run.model)),
        amplitude, lost_copy(sampled, run.model, amplitude)};
  }
  if (const auto& lost = entry->second.lost_copy) {
    warn("lost copy",
         fmt::format("{}: a copy lies at x = {:.3g}, beyond the grid, and is lost. A formula does "
                     "not wrap around. Use fewer copies or a greater length.",
                     lost->first, lost->second));
  }
  check_scale(sampled[0], *run.model.equation, entry->second.amplitude);
  if (entry->second.jumps_at_seam) {
    warn("seam",
         fmt::format("{}: the initial state jumps or kinks at the seam, where x = {:.6g} meets "
                     "x = {:.6g}. Make it periodic: let length hold whole periods, add a step "
                     "back down, or lengthen the ring.",
                     sampled[0].place, grid.origin + grid.length, grid.origin));
  }
  // The grade tells from the spectrum whether a Fourier grid is fine enough.
  if (entry->second.narrow && !run.model.discretisation->is_spectral()) {
    warn("narrow",
         fmt::format(
             "{}: the initial state has a pulse or step only a few points wide, or less, at dx "
             "= {:.4g}. Use a smaller dx, or widen it.",
             sampled[0].place, grid.dx()),
         grid.dx());
  }
}

void RunChecks::check_names(std::size_t combination, const RunSpec& run) {
  const Equation& equation = *run.model.equation;
  const bool is_typed = has_typed_equation(run.given);
  std::optional<std::set<std::string>> used;
  for (const auto& [key, value] : run.given) {
    if (!defined_name(key) && (!is_typed || key == "flux" || !is_key_of_an_equation(key))) continue;
    if (!used) used = names_in_formulas(run.given);
    const std::string name = defined_name(key).value_or(key);
    if (!used->contains(name) && !names_in_measures_.contains(name) &&
        !(key == "p" && used->contains("l")))
      warn("unused " + key, fmt::format("{}: no formula uses {}, so it has no effect.",
                                        space_->place(combination, key), name));
  }
  for (const auto& [key, value] : run.given) {
    if (key.starts_with(symbol_prefix) &&
        (!equation.system ||
         std::ranges::none_of(equation.system->nonlocal,
                              [name = key.substr(symbol_prefix.size())](const Nonlocal& one) {
                                return one.symbol->name() == name;
                              })))
      warn("unused " + key, fmt::format("{}: the equation does not use {}, so it has no effect.",
                                        space_->place(combination, key), key));
  }
  if (*value_in_run(run.parameters, "smoothing") != Value(0.0) &&
      equation.roughness() == Roughness::none)
    warn("smoothing",
         space_->place(combination, "smoothing") +
             ": smoothing has no effect, since no typed term has a corner or a jump in the field.");
  if (!is_typed) return;
  const auto is_given = [&](const std::string& key) {
    return find_value(run.given, key) != nullptr;
  };
  for (const auto& [name, value] : equation.typed()->graph.parameters()) {
    const bool is_coefficient = is_key_of_an_equation(name) || name == "c0" || name == "mu" ||
                                name == "nu" || name == "kappa" || name == "damping";
    if (is_coefficient && !is_given(name) && definition_in(run.given, name) == nullptr &&
        !(name == "l" && is_given("p")))
      warn("unset " + name,
           fmt::format("{}: the equation uses {}, which was never given, and is {}.",
                       space_->place(combination, "equation"), name, value));
  }
}

void RunChecks::check_equation(std::size_t combination, const RunSpec& run) {
  const Equation& equation = *run.model.equation;
  if (equation.typed() == nullptr) return;
  const std::string place = space_->place(combination, "equation") + ": equation";
  std::vector<double> u;
  try {
    u = initial_state(run.parts, run.model);
  } catch (const InputError&) {  // The equation may know why its constraints cannot be solved.
    const Doubts doubts =
        equation.doubts_about({run.model.grid, sum_of_parts(run.parts, run.model)});
    if (doubts.error.find("constraint") != std::string::npos) refuse(place, "{}", doubts.error);
    throw;
  }
  for (const auto& [error, warnings] :
       {equation.text ? equation.text->doubts_about({run.model.grid, u}) : Doubts(),
        equation.doubts_about({run.model.grid, u})}) {
    if (!error.empty()) refuse(place, "{}", error);
    for (const std::string& warning : warnings)
      warn("equation " + warning.substr(0, 12), place + ": " + warning);
  }
  if (equation.system || run.model.discretisation->is_spectral()) check_start(combination, run, u);
}

void RunChecks::check_start(std::size_t combination, const RunSpec& run,
                            std::span<const double> u) {
  const Model& model = run.model;
  const std::string objection =
      model.discretisation->objection_to_start(model.grid, u, model.clock.dt);
  if (!objection.empty())
    refuse(space_->place(combination, "equation") + ": equation", "{}", objection);
  const Fields fields = fields_of(run.parameters, model);
  if (const NamedField* later = fields.find("u"); later != nullptr && later->first > 0)
    warn("first field",
         fmt::format("{}: the columns u_min and u_max are of the first field, {}. Those of u are "
                     "field_u_min and field_u_max.",
                     space_->place(combination, "equation"), fields.named[0].name));
  if (const std::string doubt =
          model.discretisation->doubt_about_ends({model.grid, u}, model.clock.duration);
      !doubt.empty())
    warn("closure", space_->place(combination, "dx") + ": " + doubt, model.grid.dx());
  if (!model.equation->system || !model.equation->system->has_constraints()) return;
  const std::vector<double> given = sum_of_parts(run.parts, model);
  for (const InitialPart& part : run.parts) {
    const std::span<const double> own = fields.part(u, part.field);
    const Distance moved =
        distance_between({model.grid, own}, fields.part(std::span(given), part.field));
    if (moved.max > 0.01 * largest_size(own) + 1e-9 * largest_size(u))
      warn("constraint",
           fmt::format("{}: the initial state contradicts a constraint, so {} is changed by {:.2g} "
                       "at x = {:.4g}.",
                       part.place, fields.owner_of(part.field).name, moved.max, moved.x_of_max),
           moved.max);
  }
}

void RunChecks::check_explicit_step(std::size_t combination, const RunSpec& run) const {
  const Model& model = run.model;
  const double longest =
      model.discretisation->longest_stable_step(model.grid, initial_state(run.parts, model));
  if (longest * limits::steps < model.clock.duration)
    refuse(space_->place(combination, "rule"),
           "rule = {} cannot serve, since the equation does not give the time derivative of every "
           "wave. Use esdirk4.",
           model.rule->name);
  if (std::min(model.clock.dt, model.clock.duration) > longest)
    refuse(space_->place(combination, "dt"),
           "dt = {} is too long for {}{}. The longest step that is stable on the "
           "initial state is {:.3g}. "
           "Stay a little below that, or use an implicit rule such as esdirk4.",
           model.clock.dt, model.rule->name,
           model.grid.is_lattice ? "" : fmt::format(" at dx = {:.4g}", model.grid.dx()),
           0.995 * longest);
}

void RunChecks::check_measures(const RunSpec& run, const Measures& measures) {
  for (const std::string& doubt : measures.doubts(region_of(run.model))) warn(doubt, doubt);
}

void RunChecks::check_radiation(const RunSpec& run) {
  const std::optional<SolitaryWave> wave = run.lone_wave();
  if (!wave || run.has_sponge() || run.model.expected_steps() <= 1) return;
  const RadiationGauge gauge(run, *wave);
  const double needed = gauge.length_needed(run.model.clock.duration);
  // A ring that a soliton's tails fill was not chosen for its radiation.
  if (needed <= run.model.grid.length ||
      (!run.model.equation->wave_traits().has_edges && !gauge.has_room(run.model.grid)))
    return;
  warn("wrap",
       fmt::format("{}: radiation will wrap around the ring before t = {}. To measure it, use "
                   "length = {:.0f} or more.",
                   run.first_wave().place, run.model.clock.t_end,
                   std::ceil(needed * 1.02 / 10) * 10),
       needed);
}

void RunChecks::check_exact(const RunSpec& run) {
  if (!run.exact) return;
  refuse_spike(run.exact->formula, run.exact->place, run.model);
  const std::vector<double> exact = ExactField(run).at(0);
  const std::vector<double> u = initial_state(run.parts, run.model);
  double gap = 0;
  double size = 0;
  for (std::int64_t m = 0; m < std::ssize(exact); ++m) {
    if (!std::isfinite(exact[m]))
      refuse(run.exact->place, "is not finite at x = {}, t = {}",
             run.model.grid.x(m % run.model.grid.points), run.model.clock.t_start);
    gap = std::max(gap, std::abs(exact[m] - u[m]));
    size = std::max(size, std::abs(u[m]));
  }
  if (run.model.fields().count() > 1) size = std::max(size, 1e-6 * largest_size(u));
  if (gap <= 1e-3 * size) return;
  warn("exact",
       fmt::format("{}: at t = {} it differs from the initial state by {:.3g}.", run.exact->place,
                   run.model.clock.t_start, gap),
       gap);
}

/// A backward stage is singular for a wave that viscosity damps at just its rate, and amplifies
/// those near it. The other stages damp all the rest, as does enough dispersion or drift.
void RunChecks::check_rule(std::size_t combination, const RunSpec& run) {
  const Model& model = run.model;
  constexpr double harmful_growth = 1e12;  // Brings rounding into view.
  const kernels::Rule& rule = model.rule->table;
  if (model.rule->is_exponential) {
    if (const std::string slow = note_on_size(model.grid.points); !slow.empty())
      notes_.emplace("size", space_->place(combination, "points") + ": " + slow);
    const Value* given = find_value(run.given, "rule");
    if (given != nullptr && to_text(*given) != model.rule->name)
      notes_.emplace("rule", space_->place(combination, "rule") +
                                 ": scheme = \"fourier\" takes etdrk4 in place of this rule.");
    return;
  }
  if (rule.is_explicit()) check_explicit_step(combination, run);
  if (*std::min_element(rule.diagonal.begin(), rule.diagonal.end()) >= 0) return;
  double worst = 0;
  for (const std::complex<double> rate : rates_of_small_waves(run)) {
    const std::complex<double> z = -model.clock.dt * rate;
    double factor = 1;
    for (int stage = 0; stage < rule.stages; ++stage) {
      const double h = rule.diagonal[rule.stage[stage].diagonal];
      factor *= std::abs((1.0 - h * z) / (1.0 + h * z));
    }
    if (z.real() > 0) worst = std::max(worst, factor);
  }
  if (std::pow(worst, model.expected_steps()) < harmful_growth) return;
  warn("backwards",
       fmt::format("{}: {} steps backwards, and with this viscosity that multiplies short waves by "
                   "{:.3g} in each step. Use rule = \"esdirk4\", or a smaller dt.",
                   space_->place(combination, "rule"), model.rule->name, worst),
       worst);
}

void RunChecks::check_times(std::size_t combination, const Clock& clock, const std::string& key,
                            const std::vector<double>& times) {
  if (times.empty()) return;
  const auto late = std::upper_bound(times.begin(), times.end(), clock.latest_time());
  if (late != times.end()) {
    warn("late " + key, fmt::format("{}: {} from {} on lie past t_end = {}, and are not saved.",
                                    space_->place(combination, "t_end"), key, *late, clock.t_end));
  }
  const auto first = std::lower_bound(times.begin(), late, clock.t_start);
  if (first != times.begin()) {
    warn("early " + key,
         fmt::format("{}: {} up to {} lie before t_start = {}, and are not saved.",
                     space_->place(combination, "t_start"), key, *(first - 1), clock.t_start));
  }
  if (clock.is_adaptive()) return;
  const auto taken_at = [&](double t) {
    return clock.user_time(clock.time(clock.nearest_step(clock.since_start(t))));
  };
  const auto moved = std::find_if(
      first, late, [&](double t) { return std::abs(taken_at(t) - t) > 1e-9 * std::abs(t); });
  if (moved == late) return;
  warn("moved " + key,
       fmt::format("{}: {} that are no multiple of dt = {} move to the nearest step, "
                   "as {} does to {}.",
                   space_->place(combination, "dt"), key, clock.dt, *moved, taken_at(*moved)));
}

void RunChecks::finish() const {
  for (const Axis& axis : space_->axes()) {
    for (const std::string& key : axis.keys) {
      const std::optional<PartKey> inner = split_part_key(key);
      if (!inner || keys_seen_.contains(key)) continue;
      std::vector<std::string> used;
      for (const std::string& column : columns()) {
        const std::optional<PartKey> other = split_part_key(column);
        if (other && other->part == inner->part) used.emplace_back(other->key);
      }
      const std::vector<std::string> present = used;
      for (const std::string& name : present) {
        if (rates_.contains(name + "_t") && std::ranges::count(present, name + "_t") == 0)
          used.push_back(name + "_t");
      }
      if (used.empty()) continue;  // A table's column that no row fills.
      refuse(axis.place(0), "the shape of [initial.{}] does not use the key {}. {}", inner->part,
             shown(inner->key),
             find_key(inner->key) && !is_later_key(inner->key)
                 ? "Move it above the first [table] of the file."
                 : suggestion(inner->key, used));
    }
  }
}

void RunChecks::warn(const std::string& kind, std::string text, double severity) {
  Warning& kept = warnings_[kind];
  if (kept.runs++ == 0 || severity > kept.severity) kept = {std::move(text), severity, kept.runs};
}

std::vector<std::string> RunChecks::warnings() const {
  std::vector<std::string> texts;
  texts.reserve(warnings_.size());
  for (const auto& [kind, warning] : warnings_) {
    texts.push_back(warning.text +
                    (warning.runs > 1 ? fmt::format(" ({} runs)", warning.runs) : ""));
  }
  return texts;
}

std::vector<std::string> RunChecks::notes() const {
  std::vector<std::string> texts;
  texts.reserve(notes_.size());
  for (const auto& [kind, text] : notes_) texts.push_back(text);
  return texts;
}

std::vector<std::string> RunChecks::columns() const {
  std::vector<std::string> keys{"tau"};
  for (const std::string& key : keys_seen_) {
    if (key != "tau") keys.push_back(key);
  }
  std::sort(keys.begin(), keys.end(), precedes);
  return keys;
}

}  // namespace compacton
