#include "host/cases/field_names.hpp"

#include <algorithm>
#include <cstring>
#include <sstream>

#include "host/cases/keys.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

using language::split_subscript;

std::string place_of_key(const PlaceOf& place_of, const std::string& key) {
  return (place_of ? place_of(key) + ": " : "") + key;
}

void add_once(const std::string& name, std::vector<std::string>& names) {
  if (std::ranges::count(names, name) == 0) names.push_back(name);
}

/// The time derivative of a definition is a mistake, and names the field only if nothing else does.
std::vector<std::string> names_with_time_derivatives(const Parameters& parameters,
                                                     const PlaceOf& place_of) {
  const Reached reached =
      reached_from(to_text(*find_value(parameters, "equation")), parameters,
                   place_of_key(place_of, "equation"), place_of, language::TextKind::equation);
  const auto is_defined = [&](const std::string& name) {
    return definition_in(parameters, name) != nullptr;
  };
  std::vector<std::string> stems;
  for (const std::string& name : reached.names) {
    const language::Subscripted split = split_subscript(name);
    const bool is_in_timed_bracket = std::ranges::count(reached.timed_names, name) > 0 &&
                                     !is_defined(name) && !is_run_key(split.stem) && name != "x" &&
                                     name != "t" && name != "i" && name != "pi";
    if (is_in_timed_bracket || (split.by_t > 0 && (split.stem == "u" || !is_defined(name))))
      add_once(split.stem, stems);
  }
  if (!std::ranges::all_of(stems, is_defined)) std::erase_if(stems, is_defined);
  return stems;
}

std::vector<std::string> listed_fields(std::string text, const std::vector<std::string>& timed,
                                       const std::string& place) {
  std::ranges::replace_if(
      text, [](char letter) { return letter == ',' || letter == ';'; }, ' ');
  std::istringstream words(text);
  std::vector<std::string> listed;
  for (std::string name; words >> name;) {
    if (language::names_used_by(name) != std::vector{name} || split_subscript(name).stem != name)
      refuse(place, "{} cannot be the name of a field. List them as in \"m u\".", shown(name));
    add_once(name, listed);
  }
  for (const std::string& name : timed) {
    if (std::ranges::count(listed, name) == 0)
      refuse(
          place,
          "leaves out {}, which has a time derivative. List all fields in one text, as in \"m u\".",
          name);
  }
  return listed;
}

}  // namespace

bool has_typed_equation(const Parameters& parameters) {
  const Value* equation = find_value(parameters, "equation");
  return equation != nullptr && to_text(*equation).find_first_of("_=+*") != std::string::npos;
}

std::vector<std::string> field_names_of(const Parameters& parameters, const PlaceOf& place_of) {
  std::vector<std::string> names;
  if (has_typed_equation(parameters)) names = names_with_time_derivatives(parameters, place_of);
  if (const Value* listed = find_value(parameters, "fields")) {
    if (!has_typed_equation(parameters))
      refuse(place_of_key(place_of, "fields"),
             "lists the fields of a typed equation, and the case has none.");
    names = listed_fields(to_text(*listed), names, place_of_key(place_of, "fields"));
  }
  for (const std::string& name : names) {
    if (name == "x" || name == "t" || name == "pi" || name.find('.') != std::string::npos)
      refuse(place_of_key(place_of, "equation"), "{} cannot be the name of the field", name);
  }
  return names.empty() ? std::vector<std::string>{"u"} : names;
}

std::string key_for_field(const std::string& field) {
  return find_key("initial.part." + field)
      .value_or("initial.part.u")
      .substr(std::strlen("initial.part."));
}

std::vector<std::string> complex_at_start(const Parameters& given,
                                          const std::vector<std::string>& fields,
                                          const PlaceOf& place_of) {
  std::vector<std::string> found;
  if (definition_in(given, "i") != nullptr) return found;
  for (const auto& [key, value] : given) {
    const std::optional<PartKey> inner = split_part_key(key);
    if (!inner || !std::holds_alternative<std::string>(value)) continue;
    const std::string stem = split_subscript(std::string(inner->key)).stem;
    auto field = std::ranges::find(fields, stem, key_for_field);
    if (field == fields.end() && stem == "u") field = fields.begin();
    if (field == fields.end() ||
        find_value(given, fmt::format("initial.{}.i", inner->part)) != nullptr)
      continue;
    if (std::ranges::count(
            reached_from(to_text(value), given, place_of_key(place_of, key), place_of).names, "i") >
        0)
      add_once(*field, found);
  }
  return found;
}

Fields fields_of(const Parameters& parameters, const Model& model) {
  if (model.fields().count() > 1) return model.fields();
  return {{{field_names_of(parameters)[0]}}};
}

}  // namespace compacton
