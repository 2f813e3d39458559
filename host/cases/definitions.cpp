#include "host/cases/definitions.hpp"

#include <algorithm>

#include "host/cases/keys.hpp"
#include "host/input/refuse.hpp"

namespace compacton {
namespace {

using language::split_subscript;
using language::TextKind;

class DefinitionWalk {
 public:
  DefinitionWalk(const Parameters& parameters, const PlaceOf& place_of)
      : parameters_(&parameters), place_of_(&place_of) {}

  void visit(const std::string& text, const std::string& place, TextKind kind) {
    const std::shared_ptr<const language::ParsedText> parsed = language::parse(text, place, kind);
    reached.texts.push_back(text);
    reached.has_chain = reached.has_chain || parsed->has_chain;
    for (const std::string& typed : parsed->names) {
      const std::string name =
          definition_in(*parameters_, typed) != nullptr ? typed : split_subscript(typed).stem;
      const Value* value = definition_in(*parameters_, name);
      const bool is_formula = value != nullptr && std::holds_alternative<std::string>(*value);
      if (!is_formula || name != typed) reached.names.push_back(typed);
      if (!is_formula || done_.contains(name)) continue;
      if (const std::string cause = language::objection_to_nesting(open_, name); !cause.empty())
        refuse(place, "{}", cause);
      open_.push_back(name);
      const std::string key = std::string(definition_prefix) + name;
      visit(to_text(*value), (*place_of_ ? (*place_of_)(key) + ": " : "") + key, TextKind::formula);
      open_.pop_back();
      done_.insert(name);
    }
  }

  Reached reached;

 private:
  const Parameters* parameters_;
  const PlaceOf* place_of_;
  std::vector<std::string> open_;
  std::set<std::string> done_;
};

bool is_equation_text(const Value* equation) {
  return equation != nullptr && to_text(*equation).find_first_of("_=+*") != std::string::npos;
}

}  // namespace

std::optional<std::string> defined_name(std::string_view key) {
  if (!key.starts_with(definition_prefix)) return std::nullopt;
  return std::string(key.substr(definition_prefix.size()));
}

const Value* definition_in(const Parameters& parameters, const std::string& name) {
  return find_value(parameters, std::string(definition_prefix) + name);
}

Reached reached_from(const std::string& text, const Parameters& parameters,
                     const std::string& place, const PlaceOf& place_of, TextKind kind) {
  DefinitionWalk walk(parameters, place_of);
  walk.visit(text, place, kind);
  return std::move(walk.reached);
}

/// The time derivative of a definition is a mistake, and names the field only if nothing else does.
std::string field_of(const Parameters& parameters, const PlaceOf& place_of) {
  const Value* equation = find_value(parameters, "equation");
  if (!is_equation_text(equation)) return "u";
  const std::string place = (place_of ? place_of("equation") + ": " : "") + "equation";
  std::vector<std::string> stems;
  for (const std::string& name :
       reached_from(to_text(*equation), parameters, place, place_of, TextKind::equation).names) {
    const language::Subscripted split = split_subscript(name);
    if (split.by_t > 0 && (split.stem == "u" || definition_in(parameters, name) == nullptr) &&
        std::ranges::count(stems, split.stem) == 0)
      stems.push_back(split.stem);
  }
  const auto is_defined = [&](const std::string& stem) {
    return definition_in(parameters, stem) != nullptr;
  };
  if (!std::ranges::all_of(stems, is_defined)) std::erase_if(stems, is_defined);
  if (stems.size() > 1)
    refuse(place, "both {} and {} have a time derivative, but a case has one field", stems[0],
           stems[1]);
  if (!stems.empty() && (stems[0] == "x" || stems[0] == "t" || stems[0] == "pi" ||
                         stems[0].find('.') != std::string::npos))
    refuse(place, "{} cannot be the name of the field", stems[0]);
  return stems.empty() ? "u" : stems[0];
}

language::TableOfNames names_of(const Parameters& parameters, const PlaceOf& place_of) {
  language::TableOfNames names;
  for (const auto& [key, value] : parameters) {
    const std::optional<std::string> name = defined_name(key);
    if (!name) {
      if (std::holds_alternative<double>(value))
        names.meanings.try_emplace(key, language::Names::Meaning{value});
      continue;
    }
    const bool needs_place = place_of && std::holds_alternative<std::string>(value);
    names.meanings[key] =
        names.meanings[*name] = {value, needs_place ? place_of(key) + ": " + key : key, true};
  }
  // A later key at its default is not among the parameters.
  for (const Key& key : run_keys()) {
    if (key.is_later && key.fallback && std::holds_alternative<double>(*key.fallback))
      names.meanings.try_emplace(key.name, language::Names::Meaning{*key.fallback});
  }
  return names;
}

std::set<std::string> names_in_formulas(const Parameters& parameters) {
  std::set<std::string> used;
  for (const auto& [key, value] : parameters) {
    const auto* text = std::get_if<std::string>(&value);
    if (text == nullptr || key.ends_with(".shape") || key.ends_with(".path")) continue;
    for (const std::string& name :
         language::names_used_by(*text, key == "equation" ? TextKind::equation : TextKind::formula))
      used.insert({name, defined_name(name).value_or(split_subscript(name).stem)});
  }
  return used;
}

}  // namespace compacton
