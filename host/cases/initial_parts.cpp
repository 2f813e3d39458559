#include "host/cases/initial_parts.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "host/cases/definitions.hpp"
#include "host/cases/keys.hpp"
#include "host/cases/references.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

using PartValues = std::map<std::string_view, const Value*>;

void check_wave(const InitialPart& part, const Model& model) {
  constexpr double most_turns = 1000;
  const double c = part.numbers.at("c");
  const std::string objection = part.equation_in(model)->objection_to_wave(part.shape, c);
  if (!objection.empty()) refuse(part.place, "{}", objection);
  if (c == 0) refuse(part.place, "initial.{}.c must not be zero", part.name);
  if (!part.equation_in(model)->wave_of_speed(c))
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
                                      const Parameters& of_run) {
  std::vector<std::string> constants;
  for (const auto& [key, value] : values) {
    if (!std::holds_alternative<double>(*value) || part.text.find(key) == std::string::npos)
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

void add_part(std::string_view name, const PartValues& values, const Profiles& profiles,
              const PlaceOf& place_of, RunSpec& run) {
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
  for (const std::string& key : shape_named(part.shape).keys) {
    const Value& value = take(key);
    if (const auto* number = std::get_if<double>(&value)) {
      part.numbers[key] = *number;
    } else {
      part.text = to_text(value);
      part.place = place_of(prefix + key) + ": " + prefix + key;
    }
  }
  if (part.is_wave()) check_wave(part, run.model);
  if (part.shape == "file") part.profile = profiles.at(part.text);
  if (part.shape == "formula") {
    Parameters definitions = run.parameters;  // The table's own constants come first.
    std::erase_if(definitions, [&](const Parameter& one) {
      return values.contains(defined_name(one.key).value_or(""));
    });
    part.text = written_out(part.text, definitions, part.place);
    for (const std::string& key : constants_of(part, values, run.parameters)) {
      part.numbers[key] = std::get<double>(take(key));
    }
    for (const auto& [key, number] : variables_of(run.parameters)) {
      if (key.find('.') == std::string::npos) part.numbers.emplace(key, number);
    }
    part.numbers.emplace("t", run.model.clock.t_start);
  }
  if (part.shape == "formula" && part.text.find('x') == std::string::npos) {
    part.level = Formula(part.text, part.numbers, part.place).at(0);
  }
  run.parts.push_back(std::move(part));
}

}  // namespace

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
  for (const auto& [name, values] : parts) add_part(name, values, profiles, place_of, run);
}

}  // namespace compacton
