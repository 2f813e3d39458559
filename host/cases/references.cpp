#include "host/cases/references.hpp"

#include <algorithm>
#include <cmath>
#include "host/cases/keys.hpp"
#include "host/input/limits.hpp"
#include "host/input/number.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"

namespace compacton {
namespace {

bool waits(std::string_view key, const Value& value) {
  return std::holds_alternative<std::string>(value) && is_numeric_key(key);
}

class ReferenceFollower {
 public:
  ReferenceFollower(Parameters given, const PlaceOf& place_of)
      : given_(std::move(given)), place_of_(&place_of) {}

  Parameters follow_all() {
    for (const Parameter& parameter : given_) {
      if (waits(parameter.key, parameter.value)) as_given(parameter.key);
    }
    return given_;
  }

 private:
  /// In an [initial.NAME] table, a bare name means that table's key if it has one.
  std::string key_for(const std::string& name, const std::string& user) const {
    const std::string sibling = user.substr(0, user.rfind('.') + 1) + name;
    return split_part_key(user) && sibling != user && find_value(given_, sibling) != nullptr
               ? sibling
               : name;
  }

  double as_given(const std::string& key) {
    Value& value = std::find_if(given_.begin(), given_.end(), [&](const Parameter& other) {
                     return other.key == key;
                   })->value;
    if (const auto* number = std::get_if<double>(&value)) return *number;
    const std::string place = (*place_of_)(key);
    const auto start = std::find(open_.begin(), open_.end(), key);
    if (start != open_.end()) {
      refuse(place, "keys refer to each other in a cycle: {} -> {}",
             joined({start, open_.end()}, " -> "), key);
    }
    if (open_.size() > limits::nesting)
      refuse(place, "references nest deeper than {}", limits::nesting);
    open_.push_back(key);
    const std::string text = to_text(value);
    Formula::Variables variables;
    for (const std::string& name : names_used_by(text)) {
      const std::optional<double> number = in_run(key_for(name, key));
      if (!number)
        refuse(place, "{} = {} uses {}, which is not a number that this run has", key, shown(text),
               name);
      variables[name] = *number;
    }
    open_.pop_back();
    // So that 0.1 * 0.1 is the run that one would type.
    value = checked_value(key, round_to_digits(Formula(text, variables, place).at(0), 15), place);
    return std::get<double>(value);
  }

  /// The number that the run will have, given or not.
  std::optional<double> in_run(const std::string& key) {
    const auto has = [this](std::string_view other) {
      return find_value(given_, other) != nullptr;
    };
    if (!is_run_key(key) || !is_numeric_key(key)) return std::nullopt;
    // A length that is itself counted in dx leaves dx as it is.
    const bool snaps = key == "dx" && has("length") && !(has("dx") && leads_to("length", "dx", 0));
    if ((snaps || (key == "points" && has("length"))) && (has("dx") || has("points"))) {
      const double points =
          has("points") ? as_given("points") : std::round(as_given("length") / as_given("dx"));
      return snaps ? as_given("length") / points : points;
    }
    if (has(key)) return as_given(key);
    if (key == "l") return in_run("p");
    for (const Key& known : run_keys()) {
      if (known.name == key && known.fallback) return std::get<double>(*known.fallback);
    }
    return std::nullopt;
  }

  bool leads_to(const std::string& key, const std::string& goal, int depth) const {
    const Value* value = find_value(given_, key);
    if (value == nullptr || !waits(key, *value) || depth > 3) return false;
    const std::vector<std::string> names = names_used_by(to_text(*value));
    return std::any_of(names.begin(), names.end(), [&](const std::string& name) {
      return name == goal || leads_to(key_for(name, key), goal, depth + 1);
    });
  }

  Parameters given_;
  const PlaceOf* place_of_;
  std::vector<std::string> open_;
};

}  // namespace

bool is_reference(std::string_view key, std::string_view text) {
  if (parse_number(text)) return false;
  const std::vector<std::string> names = names_used_by(text);
  // A table of the initial state may have constants of any name.
  return !names.empty() && std::all_of(names.begin(), names.end(), [&](const std::string& name) {
    return is_run_key(name) || split_part_key(key);
  });
}

Parameters follow_references(const Parameters& given, const PlaceOf& place_of) {
  return ReferenceFollower(given, place_of).follow_all();
}

Formula::Variables variables_of(const Parameters& parameters) {
  Formula::Variables variables;
  for (const auto& [key, value] : parameters) {
    if (const auto* number = std::get_if<double>(&value)) variables[key] = *number;
  }
  // A later key at its default is not among the parameters.
  for (const Key& key : run_keys()) {
    if (key.is_later && key.fallback && is_numeric_key(key.name))
      variables.emplace(key.name, std::get<double>(*key.fallback));
  }
  return variables;
}

}  // namespace compacton
