#include "host/cases/resolve_run.hpp"

#include <xxhash.h>

#include <algorithm>
#include <cmath>
#include <set>

#include <utility>
#include "host/cases/definitions.hpp"
#include "host/cases/field_names.hpp"
#include "host/cases/found_waves.hpp"
#include "host/cases/initial_parts.hpp"
#include "host/cases/keys.hpp"
#include "host/cases/lattice_keys.hpp"
#include "host/cases/references.hpp"
#include "host/discretisation/blocks/on_blocks.hpp"
#include "host/discretisation/fourier/on_fourier.hpp"
#include "host/domain/lattice.hpp"
#include "host/input/limits.hpp"
#include "host/input/number.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"
#include "host/language/spelling.hpp"
#include "host/model/keyed_terms.hpp"
#include "host/model/sponge.hpp"
#include "host/model/with_ends.hpp"
#include "host/problem/added_terms.hpp"
#include "host/problem/end_reading.hpp"
#include "host/problem/equation_family.hpp"
#include "host/problem/text_equation.hpp"
#include "kernels/partition.hpp"

namespace compacton {
namespace {

/// The values of run_keys(), as they are filled in.
class Resolver final : KeyValues {
 public:
  Resolver(const Parameters& given, const PlaceOf& place_of)
      : given_(&given), place_of_(&place_of) {
    for (const Key& key : run_keys()) {
      const Value* value = find_value(given, key.name);
      values_.push_back(value != nullptr ? std::optional(*value) : key.fallback);
    }
  }

  Model model() {
    check_definitions();
    if (states_a_lattice(*given_, *place_of_)) lattice_ = settle_lattice(*given_, *this);
    NamedScheme own_scheme = scheme();
    Model model{nullptr, nullptr, grid(), clock()};
    model.equation = equation();
    model.frame_speed = was_named("c0") ? 0 : number("c0");
    const System* system = model.equation->system.get();
    if (system != nullptr && !is_given("scheme") && !is_given("tau") && !lattice_ &&
        (system->order() > 4 || needs_fourier(*system))) {
      slot("tau").reset();
      slot("scheme") = needs_fourier(*system) ? "fourier" : "866";
      own_scheme = scheme();
    }
    if (own_scheme.make == on_fourier) slot("rule") = "etdrk4";
    require("rule", own_scheme.make == on_fourier || !rule_named(text("rule")).is_exponential,
            "goes only with scheme = \"fourier\", which takes it by itself. Leave it out.");
    model.discretisation = own_scheme.make(model.equation, own_scheme.stencils, *this);
    model.rule = &rule_named(text("rule"));
    if (model.clock.is_adaptive() && !model.rule->adaptive_table) {
      std::vector<TimeRule> able = time_rules();
      std::erase_if(
          able, [](const TimeRule& rule) { return !rule.adaptive_table || rule.is_exponential; });
      refuse(
          (*place_of_)("dt_tolerance"),
          "dt_tolerance needs a rule that estimates its error, which {} does not. Use rule = {}.",
          model.rule->name, joined(names_in(able), " or "));
    }
    model.tolerance = number("newton.tolerance");
    require("newton.tolerance", model.tolerance <= 0.01, "must be at most 0.01");
    const double iterations = number("newton.max_iterations");
    require("newton.max_iterations", iterations >= 1 && iterations <= 1000,
            "must lie between 1 and 1000");
    model.max_iterations = static_cast<int>(iterations);
    model.blowup_factor = number("blowup_factor");
    require("blowup_factor", model.blowup_factor > 1, "must be above 1");
    return model;
  }

  /// What its ends need depends on the initial state, which in turn needs the model.
  void settle_ends(Model& model, std::span<const double> start) {
    model.equation = with_ends(without_ends_, start, *this);
    const NamedScheme own_scheme = scheme();
    model.discretisation = own_scheme.make(model.equation, own_scheme.stencils, *this);
  }

  BareSystem bare_system(bool is_inviscid) const {
    Parameters bare;
    bool is_whole = true;
    for (Parameter one : *given_) {
      const bool is_viscous =
          one.key == "mu" || one.key == "nu" || one.key == "damping" || one.key == "mu6";
      const bool is_added = !named_.contains(one.key);
      if (one.key == "sponge.width" || (is_viscous && (is_added || is_inviscid)))
        is_whole = std::exchange(one.value, 0.0) == Value(0.0) && is_whole;
      if (one.key == "c0" && is_added) one.value = 0.0;
      if (!one.key.starts_with("ends.") && one.key != "sponge.strength")
        bare.push_back(std::move(one));
    }
    std::erase_if(bare,
                  [this](const Parameter& one) { return one.key == "dx" && is_given("points"); });
    Resolver other(bare, *place_of_);
    other.lattice_ = lattice_;
    if (lattice_) other.lattice_->has_ends = false;
    other.values_[index_of("length")] = values_[index_of("length")];
    const std::shared_ptr<const Equation> equation = other.equation();
    System system = system_of(*equation, domain_of(other));
    // A coefficient that varies has been moved into the derivatives, but is to be frozen as typed.
    if (!equation->system && equation->text && !equation->wave_traits().is_uniform) {
      system.typed = *equation->typed();
      system.equations = {system.typed.graph.folded(system.typed.root)};
      add_linear_terms(system, {}, other.was_named("kappa") ? 0 : other.number("kappa"));
    }
    return {std::move(system), is_whole};
  }

  Parameters parameters() const {
    Parameters filled;
    for (std::size_t i = 0; i < values_.size(); ++i) {
      const Key& key = run_keys()[i];
      if (values_[i] && !(key.is_later && key.fallback && !is_given(key.name)))
        filled.push_back({key.name, *values_[i]});
    }
    const std::size_t keys = filled.size();
    std::copy_if(given_->begin(), given_->end(), std::back_inserter(filled),
                 [](const Parameter& one) {
                   return defined_name(one.key) || one.key.starts_with(symbol_prefix);
                 });
    std::sort(filled.begin() + static_cast<std::ptrdiff_t>(keys), filled.end(),
              [](const Parameter& a, const Parameter& b) { return a.key < b.key; });
    return filled;
  }

 private:
  bool is_given(std::string_view key) const { return find_value(*given_, key) != nullptr; }

  static std::size_t index_of(std::string_view key) {
    std::size_t index = 0;
    while (run_keys()[index].name != key) ++index;
    return index;
  }

  std::optional<Value>& slot(std::string_view key) { return values_[index_of(key)]; }
  const std::string& text(std::string_view key) override {
    return std::get<std::string>(*slot(key));
  }
  double number(std::string_view key) override {
    if (!slot(key)) refuse((*place_of_)(key), "{} is required", key);
    return std::get<double>(*slot(key));
  }
  void settle(std::string_view key, Value value) override {
    if (!slot(key)) slot(key) = std::move(value);
  }
  void require(std::string_view key, bool holds, std::string_view rule) override {
    if (!holds) refuse((*place_of_)(key), "{} = {} {}", key, to_text(*slot(key)), rule);
  }

  std::string place(std::string_view key) override {
    return fmt::format("{}: {}", (*place_of_)(key), key);
  }
  FieldNames fields() override {
    const std::vector<std::string> names = field_names_of(*given_, *place_of_);
    return {names, complex_at_start(*given_, names, *place_of_)};
  }
  std::optional<Grid> lattice() override { return lattice_; }
  std::optional<Meaning> symbol_named(const std::string& name) override {
    const std::string key = std::string(symbol_prefix) + name;
    if (const Value* formula = find_value(*given_, key)) return Meaning{*formula, place(key)};
    if (name != "hilbert" || definition_in(*given_, name) != nullptr) return std::nullopt;
    return Meaning{"-i*sign(k)"};
  }

  bool was_named(std::string_view key) override { return named_.contains(std::string(key)); }

  std::optional<Value> take(std::string_view key) override {
    if (!is_given(key)) return std::nullopt;
    named_.emplace(key);
    return slot(key);
  }

  std::optional<Meaning> meaning_of(const std::string& name) override {
    const std::string key =
        definition_in(*given_, name) != nullptr ? std::string(definition_prefix) + name : name;
    if (!is_run_key(key) || !is_numeric_key(key)) return std::nullopt;
    const bool has_slot =
        std::ranges::any_of(run_keys(), [&](const Key& one) { return one.name == key; });
    if (key == "l" && !slot(key)) slot(key) = slot("p");
    const Value* value = !has_slot ? find_value(*given_, key) : slot(key) ? &*slot(key) : nullptr;
    if (value == nullptr) return std::nullopt;
    named_.insert(key);
    return Meaning{*value, place(key), defined_name(key).has_value()};
  }

  std::vector<std::string> all() override {
    std::vector<std::string> names{"mu", "nu"};
    for (const Parameter& parameter : *given_)
      names.push_back(defined_name(parameter.key).value_or(parameter.key));
    return names;
  }

  void check_definitions() {
    const std::vector<std::string> own_fields = field_names_of(*given_, *place_of_);
    for (const Parameter& parameter : *given_) {
      const std::string name = defined_name(parameter.key).value_or("");
      const bool hides_key =
          is_run_key(name) &&
          (is_given(name) || !(is_key_of_an_equation(name) || is_later_key(name)));
      const std::string stem = name.find_first_of("123456789", name.rfind('_')) < name.size()
                                   ? name
                                   : language::split_subscript(name).stem;
      if (hides_key || stem == "u" || std::ranges::count(own_fields, stem) > 0 || name == "x" ||
          name == "t" || name == "pi") {
        refuse((*place_of_)(parameter.key), "{} would hide {}. Rename it{}.", parameter.key, name,
               hides_key ? ", or move it above the first [table] of the file" : "");
      }
    }
  }

  /// Refuses the keys of other equations, and drops their defaults. A text keeps those that it
  /// names.
  void keep_keys_of(const EquationFamily& own) {
    for (const EquationFamily& other : equation_families()) {
      for (const Key& key : other.keys) {
        const auto is_same = [&](const Key& mine) { return mine.name == key.name; };
        if (std::any_of(own.keys.begin(), own.keys.end(), is_same) || was_named(key.name)) continue;
        if (!is_given(key.name)) {
          slot(key.name).reset();
        } else if (!own.name.empty()) {
          refuse(
              (*place_of_)(key.name),
              R"({} belongs to equation = "{}". This run has equation = "{}", whose keys are {}.)",
              key.name, other.name, own.name, joined(names_in(own.keys)));
        }
      }
    }
  }

  std::shared_ptr<const Equation> equation() {
    const std::vector<EquationFamily>& families = equation_families();
    const EquationFamily& family =
        *std::find_if(families.begin(), families.end(), [this](const EquationFamily& one) {
          return one.name == text("equation") || one.name.empty();
        });
    if (!family.name.empty()) keep_keys_of(family);
    const std::shared_ptr<const Equation> equation = family.make(
        *this, {number("c0"), number("mu"), number("nu"), number("kappa"), number("damping")});
    keep_keys_of(family);
    if (lattice_) refuse_keyed_derivatives(*this);
    require("nu", std::isfinite(equation->linear_growth_rate()),
            "is ill-posed with mu = 0: the shortest waves grow without bound. Give a positive mu.");
    without_ends_ = with_sixth_order_viscosity(equation, *this);
    return has_ends() ? with_ends(without_ends_, {}, *this) : with_sponge(without_ends_, *this);
  }

  NamedScheme scheme() {
    require("scheme", !lattice_ || !slot("scheme") || text("scheme") != "fourier",
            "cannot take a lattice, which needs no scheme. Leave it out.");
    if (lattice_) return {lattice_scheme, 0, {}, on_sites};
    require("scheme", !slot("scheme") || text("scheme") != lattice_scheme,
            "needs an equation with neighbours, such as u[n+1]");
    std::string name = slot("tau") ? "pade" : slot("scheme") ? text("scheme") : "644";
    const NamedScheme* found = nullptr;
    for (const NamedScheme& scheme : named_schemes()) {
      if (slot("tau") ? std::abs(number("tau") / scheme.tau - 1) < 1e-11 : scheme.name == name) {
        name = scheme.name;
        if (scheme.tau > 0) slot("tau") = scheme.tau;
        found = &scheme;
      }
    }
    if (slot("scheme") && text("scheme") != "pade") {
      require("scheme", text("scheme") == name, "conflicts with tau. Give one of the two.");
    }
    slot("scheme") = name;
    return found != nullptr ? *found
                            : NamedScheme{"pade", number("tau"), pade_stencils(number("tau"))};
  }

  bool has_ends() const {
    for (const int side : {0, 1}) {
      if (is_given(end_keys[side]) && !is_given(end_keys[1 - side]))
        refuse((*place_of_)(end_keys[side]),
               R"({} needs {} too. Give its conditions, or "held", or "none".)", end_keys[side],
               end_keys[1 - side]);
    }
    return is_given(end_keys[0]);
  }

  Grid grid() override {
    if (lattice_) return *lattice_;
    const double length = number("length");
    const std::string_view key = slot("points") ? "points" : "dx";
    if (!slot(key)) refuse((*place_of_)(key), "dx or points is required");
    const double last_point = has_ends() ? 1 : 0;
    const double points =
        slot("points") ? number("points") : std::round(length / number("dx")) + last_point;
    if (slot("dx")) {
      require("dx", std::round(length / number("dx")) + last_point == points,
              "conflicts with points. Give one of the two.");
    }
    if (points < kernels::fewest_points || points > limits::points) {
      refuse((*place_of_)(key),
             "{} = {} gives {:.0f} points on a length of {}. A run has from {} to {}.", key,
             number(key), points, length, kernels::fewest_points, limits::points);
    }
    slot("points") = points;
    slot("dx") = round_to_digits(length / (points - last_point), 15);
    return {number("origin"), length, static_cast<std::int64_t>(points), has_ends()};
  }

  Clock clock() {
    const double tolerance = number("dt_tolerance");
    require("dt_tolerance", tolerance <= 0.1, "must be at most 0.1");
    const double t_start = number("t_start");
    const double t_end = number("t_end");
    if (t_start == 0 && t_end <= 0)
      refuse((*place_of_)("t_end") + ": t_end", "must be positive, not {}", t_end);
    require("t_end", t_end > t_start, fmt::format("must be later than t_start = {}", t_start));
    const double duration = t_start == 0 ? t_end : round_to_digits(t_end - t_start, 14);
    if (tolerance > 0 && !slot("dt")) slot("dt") = round_to_digits(1e-4 * duration, 15);
    const Clock clock{number("dt"), duration, tolerance, t_start, t_end};
    require("dt", clock.duration / clock.dt <= limits::steps,
            "needs more than the limit of 1e12 steps");
    return clock;
  }

  const Parameters* given_;
  const PlaceOf* place_of_;
  std::vector<std::optional<Value>> values_;
  std::set<std::string> named_;
  std::optional<Grid> lattice_;
  std::shared_ptr<const Equation> without_ends_;
};

/// The formula may use any key of the run, and a table's constants by their bare names.
void add_exact_solution(const PlaceOf& place_of, RunSpec& run) {
  const Value* text = find_value(run.parameters, "exact");
  if (text == nullptr) return;
  const std::string place = place_of("exact") + ": exact";
  language::TableOfNames names = names_of(run.parameters, place_of);
  std::map<std::string, std::optional<double>> bare;
  for (const auto& [key, value] : run.parameters) {
    const std::optional<PartKey> inner = split_part_key(key);
    if (!inner || !std::holds_alternative<double>(value)) continue;
    const auto [entry, is_new] = bare.emplace(inner->key, std::get<double>(value));
    if (entry->second != std::get<double>(value)) entry->second.reset();
  }
  for (const auto& [name, number] : bare) {
    const Value* defined = definition_in(run.parameters, name);
    if (number && (defined == nullptr || std::holds_alternative<double>(*defined)))
      names.meanings[name] = {*number};
  }
  using algebra::Symbol;
  const bool is_complex = run.model.fields().named[0].is_complex;
  const language::Formula formula(to_text(*text), place, names, just(Symbol::x) | just(Symbol::t),
                                  language::Numbers::complex);
  if (formula.is_complex() && !is_complex)
    refuse(place, "is complex, but the first field is real.");
  run.exact = {formula.part(0), place, is_complex ? std::optional(formula.part(1)) : std::nullopt};
}

/// The numbers that an [initial.NAME] table takes from its file, and the fields that they go to.
std::string profiles_text(std::string_view table, const RunSpec& run) {
  std::string text;
  for (const InitialPart& part : run.parts) {
    if (part.name != table || !part.profile) continue;
    if (part.field > 0) text += fmt::format(" {}:", part.field);
    text += fmt::to_string(part.profile->hash());
  }
  return text;
}

/// A file counts by its numbers, and an equation or a definition without its spacing.
std::string id_text_of(const Parameter& parameter, const RunSpec& run) {
  std::string text = to_text(parameter.value);
  if (const std::optional<PartKey> inner = split_part_key(parameter.key);
      inner && inner->key == "path")
    return profiles_text(inner->part, run);
  if (parameter.key != "equation" && !parameter.key.starts_with("ends.") &&
      !defined_name(parameter.key))
    return text;
  text = language::with_plain_operators(text);
  std::erase_if(text, [](unsigned char letter) { return std::isspace(letter) != 0; });
  return text;
}

/// Stored ids depend on this text. A new key may enter it only where it differs from its default.
/// The leading letter keeps spreadsheets from reading an id as a number.
std::string id_of(const RunSpec& run) {
  std::string text;
  for (const Parameter& parameter : run.parameters) {
    if (is_implied(parameter)) continue;
    text += parameter.key;
    text += '=';
    text += id_text_of(parameter, run);
    text += '\0';
  }
  // Releases misread chains of comparisons and some equations, and what they stored must not pass
  // for this run.
  for (const InitialPart& part : run.parts) {
    if (part.has_chain) text += "chain";
  }
  if (run.model.equation->text && run.model.equation->text->was_misread()) text += "as typed";
  return fmt::format("r{:016x}", XXH3_64bits(text.data(), text.size()));
}

RunSpec run_with(const Parameters& numbers, const Profiles& profiles, const PlaceOf& place_of) {
  Resolver resolver(numbers, place_of);
  RunSpec run;
  run.model = resolver.model();
  run.parameters = resolver.parameters();
  add_initial_parts(numbers, profiles, place_of, run);
  find_waves_of_parts([&](bool is_inviscid) { return resolver.bare_system(is_inviscid); }, run);
  if (run.model.grid.has_ends) {
    const auto before = std::ssize(resolver.parameters());
    resolver.settle_ends(run.model, sum_of_parts(without_noise(run.parts), run.model));
    Parameters settled = resolver.parameters();  // A sponge's strength is known only now.
    settled.insert(settled.end(), run.parameters.begin() + before, run.parameters.end());
    run.parameters = std::move(settled);
  }
  add_exact_solution(place_of, run);
  run.id = id_of(run);
  return run;
}

/// A state that rests on zero stays at or above it, and there the odd flux is the typed equation.
/// The plain one would turn the grid's dips below zero into a crash.
bool needs_odd_flux(const RunSpec& run) {
  const Equation& equation = *run.model.equation;
  if (!equation.text || !equation.text->has_odd_twin || equation.forced_amplitude() > 0 ||
      find_value(run.parameters, "flux") != nullptr)
    return false;
  const auto [low, high] = std::ranges::minmax(initial_state(run.parts, run.model));
  return low >= -1e-12 * high && low < 1e-3 * high;
}

}  // namespace

RunSpec resolve_run(const Parameters& given, const Profiles& profiles, const PlaceOf& place_of) {
  Parameters numbers = follow_references(given, place_of);
  RunSpec run = run_with(numbers, profiles, place_of);
  if (needs_odd_flux(run)) {
    numbers.push_back({"flux", "odd"});
    run = run_with(numbers, profiles, place_of);
  }
  run.given = given;
  return run;
}

std::string id_without_end(const RunSpec& run) {
  const auto uses_end = [](const Parameter& parameter) {
    return to_text(parameter.value).find("t_end") != std::string::npos;
  };
  // The limit on the amplitude of a forced run depends on how long it lasts.
  if (run.model.clock.is_adaptive() || run.model.equation->forced_amplitude() > 0 ||
      std::any_of(run.parameters.begin(), run.parameters.end(), uses_end))
    return {};
  RunSpec endless = run;
  std::erase_if(endless.parameters,
                [](const Parameter& parameter) { return parameter.key == "t_end"; });
  return id_of(endless);
}

Model model_of(const Parameters& parameters) {
  return Resolver(parameters, [](std::string_view) { return "a stored run"; }).model();
}

}  // namespace compacton
