#include "host/cases/initial_parts.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <map>

#include "host/cases/definitions.hpp"
#include "host/cases/keys.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

using PartValues = std::map<std::string_view, const Value*>;

/// A key that tables have for other shapes, such as c, ignores letter case.
std::string key_for_field(const std::string& field) {
  return find_key("initial.part." + field)
      .value_or("initial.part.u")
      .substr(std::strlen("initial.part."));
}

/// `u` serves for a field of any name.
std::string key_of_formula(const PartValues& values, const std::string& field) {
  return values.contains("u") ? "u" : key_for_field(field);
}

void check_wave(const InitialPart& part, const Model& model) {
  constexpr double most_turns = 1000;
  const double c = part.numbers.at("c");
  const std::string objection = part.equation_in(model)->waves().objection_to_wave(part.shape, c);
  if (!objection.empty()) refuse(part.place, "{}", objection);
  if (c == 0) refuse(part.place, "initial.{}.c must not be zero", part.name);
  if (!part.equation_in(model)->waves().wave_of_speed(c))
    refuse(part.place, "this equation has no solitary wave with c = {}", c);
  const SolitaryWave wave = part.wave(model);
  const double width = 2 * wave.half_width + part.flat_width();
  if (!std::isnormal(wave.height) || !(width > 0 && width < most_turns * model.grid.length)) {
    refuse(part.place, "c = {} gives a wave of height {:g} and width {:g}, on a length of {}", c,
           wave.height, width, model.grid.length);
  }
}

/// The keys of a formula's table that the formula may use as constants.
std::vector<std::string> constants_of(const InitialPart& part, const PartValues& values,
                                      const Reached& reached, const Parameters& of_run) {
  std::vector<std::string> constants;
  for (const auto& [key, value] : values) {
    const auto holds_key = [name = key](const std::string& text) {
      return text.find(name) != std::string::npos;
    };
    if (!std::holds_alternative<double>(*value) || std::ranges::none_of(reached.texts, holds_key))
      continue;
    if ((find_value(of_run, key) != nullptr && !is_later_key(key)) || key == "x" || key == "pi") {
      refuse(part.place,
             "initial.{0}.{1} would hide the run's own {1}. Rename it, or move it above the first "
             "[table] of the file.",
             part.name, key);
    }
    constants.emplace_back(key);
  }
  return constants;
}

/// The table's own constants come before definitions and keys.
void read_formula(PartValues constants, const PlaceOf& place_of, InitialPart& part, RunSpec& run) {
  Parameters definitions = run.parameters;
  std::erase_if(definitions, [&](const Parameter& one) {
    return constants.contains(defined_name(one.key).value_or("."));
  });
  const Reached reached = reached_from(part.text, definitions, part.place, place_of);
  part.has_chain = reached.has_chain;
  language::TableOfNames names = names_of(definitions, place_of);
  for (const std::string& key : constants_of(part, constants, reached, run.parameters)) {
    run.parameters.push_back({fmt::format("initial.{}.{}", part.name, key), *constants.at(key)});
    names.meanings[key] = {*constants.at(key)};
  }
  using algebra::Symbol;
  part.formula.emplace(part.text, part.place, names,
                       just(Symbol::x) | (constants.contains("t") ? 0 : just(Symbol::t)));
  if (!part.formula->uses(Symbol::x)) part.level = part.formula->at(0, run.model.clock.t_start);
}

void add_part(std::string_view name, const PartValues& values, const Profiles& profiles,
              const PlaceOf& place_of, const std::string& field, RunSpec& run) {
  const std::string prefix = fmt::format("initial.{}.", name);
  InitialPart part;
  part.name = name;
  part.place = place_of(prefix + std::string(values.begin()->first));
  const auto take = [&](const std::string& key) -> const Value& {
    if (!values.contains(key)) {
      std::vector<std::string> given;
      for (const auto& [other, value] : values) given.emplace_back(other);
      refuse(part.place, "[initial.{}] needs the key {}. It has {}.", name, key, joined(given));
    }
    return run.parameters.emplace_back(Parameter{prefix + key, *values.at(key)}).value;
  };

  part.shape = to_text(take("shape"));
  const std::string formula_key = key_of_formula(values, field);
  for (std::string key : shape_named(part.shape).keys) {
    if (key == "u") key = formula_key;
    const Value& value = take(key);
    if (const auto* number = std::get_if<double>(&value);
        number != nullptr && part.shape != "formula") {
      part.numbers[key] = *number;
    } else {
      part.text = to_text(value);
      part.place = place_of(prefix + key) + ": " + prefix + key;
    }
  }
  if (part.is_wave()) check_wave(part, run.model);
  if (part.shape == "file") part.profile = profiles.at(part.text);
  if (part.shape == "formula") {
    PartValues constants = values;
    constants.erase(formula_key);
    read_formula(std::move(constants), place_of, part, run);
  }
  run.parts.push_back(std::move(part));
}

}  // namespace

bool is_initial_formula(std::string_view key, const Parameters& given, const std::string& field) {
  const std::optional<PartKey> inner = split_part_key(key);
  if (!inner || inner->key != key_for_field(field)) return false;
  const std::string prefix = fmt::format("initial.{}.", inner->part);
  const Value* shape = find_value(given, prefix + "shape");
  return shape != nullptr && to_text(*shape) == "formula" &&
         find_value(given, prefix + "u") == nullptr;
}

void add_initial_parts(const Parameters& given, const Profiles& profiles, const PlaceOf& place_of,
                       RunSpec& run) {
  std::map<std::string_view, PartValues> parts;  // By name, so that the file's order is no matter.
  for (const Parameter& parameter : given) {
    if (const std::optional<PartKey> inner = split_part_key(parameter.key)) {
      parts[inner->part][inner->key] = &parameter.value;
    }
  }
  if (parts.empty() && run.model.equation->forced_amplitude() == 0) {
    refuse(place_of("initial"),
           "there is no initial state. Add a table such as [initial.wave], with shape = "
           "\"compacton\", c and x0.");
  }
  const std::string field = field_of(given, place_of);
  for (const auto& [name, values] : parts) add_part(name, values, profiles, place_of, field, run);
}

}  // namespace compacton
