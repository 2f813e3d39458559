#include "host/cases/definitions.hpp"

#include <algorithm>

#include "host/cases/keys.hpp"
#include "host/domain/lattice.hpp"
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
    std::ranges::copy(parsed->timed_names, std::back_inserter(reached.timed_names));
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

language::TableOfNames names_of(const Parameters& parameters, const PlaceOf& place_of) {
  language::TableOfNames names;
  names.sites = lattice_of(parameters);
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
    const bool has_equations = key == "equation" || key.starts_with("ends.");
    for (const std::string& name :
         language::names_used_by(*text, has_equations ? TextKind::equation : TextKind::formula))
      used.insert({name, defined_name(name).value_or(split_subscript(name).stem)});
  }
  return used;
}

}  // namespace compacton
