#include "host/cases/references.hpp"

#include <algorithm>
#include <cmath>
#include "host/cases/copies.hpp"
#include "host/cases/definitions.hpp"
#include "host/cases/field_names.hpp"
#include "host/cases/initial_parts.hpp"
#include "host/cases/keys.hpp"
#include "host/cases/lattice_keys.hpp"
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
      : given_(std::move(given)),
        place_of_(&place_of),
        fields_(field_names_of(given_, place_of)),
        is_lattice_(states_a_lattice(given_, place_of)) {}

  Parameters follow_all() {
    for (const Parameter& parameter : given_) {
      if (waits(parameter.key, parameter.value) && !varies(parameter)) as_given(parameter.key);
    }
    return given_;
  }

 private:
  bool uses_x_or_t(const std::string& text, const std::string& key) const {
    const std::vector<std::string> names =
        reached_from(text, given_, (*place_of_)(key) + ": " + key, *place_of_).names;
    return std::ranges::any_of(names, [&](const std::string& name) {
      const language::Subscripted split = language::split_subscript(name);
      const bool is_field =
          split.stem == "u" ||
          (defined_name(key) && (name == "i" || std::ranges::count(fields_, split.stem) > 0));
      const bool is_site = name == language::site_mark || (is_lattice_ && name == "n");
      return (is_site || name == "x" || name == "t" || name == "_x" || is_field ||
              split.by_x > 0) &&
             key_for(name, key) == name;
    });
  }

  bool varies(const Parameter& parameter) const {
    if (defined_name(parameter.key)) return uses_x_or_t(to_text(parameter.value), parameter.key);
    const std::optional<PartKey> inner = split_part_key(parameter.key);
    return (inner && has_copies(inner->part, given_)) ||
           is_initial_text(parameter.key, given_, fields_);
  }

  /// A coefficient is one number. For one that varies, this shows the equation to write.
  [[noreturn]] void refuse_varying(const std::string& key, const std::string& text) const {
    const std::map<std::string, std::string> terms{
        {"a", "u_t + h*(u^l)_x + b*(u^p)_xxx"},
        {"b", "u_t + a*(u^l)_x + h*(u^p)_xxx"},
        {"c0", "u_t - h*u_x + a*(u^l)_x + b*(u^p)_xxx"},
        {"mu", "u_t + a*(u^l)_x + b*(u^p)_xxx + h*u_xxxx"},
        {"nu", "u_t + a*(u^l)_x + b*(u^p)_xxx - (h*u_x)_x"},
        {"damping", "u_t + a*(u^l)_x + b*(u^p)_xxx + h*u"}};
    const Value* own = find_value(given_, "equation");
    const bool is_plain = (own == nullptr || to_text(*own) == "k") &&
                          find_value(given_, "a2") == nullptr &&
                          find_value(given_, "flux") == nullptr;
    if (split_part_key(key) && fields_.size() > 1)
      refuse((*place_of_)(key),
             "{} = {} must be one number, since it names no field. The fields are {}.", key,
             shown(text), joined(fields_));
    if (!terms.contains(key) || !is_plain)
      refuse((*place_of_)(key), "{} = {} must be one number, and cannot vary with x or t{}", key,
             shown(text),
             terms.contains(key) ? ". Write such a coefficient into the text of the equation" : "");
    std::string equation = terms.at(key);
    equation.replace(equation.find('h'), 1, "(" + text + ")");
    refuse((*place_of_)(key),
           "{} is one number. To let it vary, remove it and write the equation out:\n    equation "
           "= \"{} = 0\"",
           key, equation);
  }

  /// In an [initial.NAME] table, a bare name means that table's key if it has one.
  std::string key_for(const std::string& name, const std::string& user) const {
    std::string sibling = user.substr(0, user.rfind('.') + 1) + name;
    if (split_part_key(user) && sibling != user && find_value(given_, sibling) != nullptr)
      return sibling;
    return definition_in(given_, name) != nullptr ? std::string(definition_prefix) + name : name;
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
    if (split_part_key(key) && has_a_draw(text) && language::names_used_by(text).empty())
      refuse(place,
             "{} makes a draw, so its table needs the keys copies and seed. For a draw in each "
             "run, give a range with spacing = \"random\".",
             key);
    if (uses_x_or_t(text, key)) refuse_varying(key, text);
    language::TableOfNames numbers;
    for (const std::string& name : language::names_used_by(text)) {
      const std::optional<double> number = in_run(key_for(name, key));
      // An unknown name is most likely a mistyped number, and this says how to write one.
      if (!is_run_key(key_for(name, key)) && !split_part_key(key) && !defined_name(key))
        language::evaluate_number(text, place + ": " + key);
      if (!number)
        refuse(place, "{} = {} uses {}, which is not a number that this run has", key, shown(text),
               name);
      numbers.meanings[name] = {*number};
    }
    open_.pop_back();
    // So that 0.1 * 0.1 is the run that one would type.
    value = checked_value(
        key, round_to_digits(language::Formula(text, place + ": " + key, numbers, 0).at(), 15),
        place);
    return std::get<double>(value);
  }

  /// The number that the run will have, given or not.
  std::optional<double> in_run(const std::string& key) {
    const auto has = [this](std::string_view other) {
      return find_value(given_, other) != nullptr;
    };
    if (!is_run_key(key) || !is_numeric_key(key)) return std::nullopt;
    if (is_lattice_ && !has(key) && has("points") && (key == "length" || key == "dx"))
      return key == "dx" ? 1 : length_of_lattice(given_, as_given("points"));
    // A length that is itself counted in dx leaves dx as it is.
    const bool snaps = key == "dx" && has("length") && !(has("dx") && leads_to("length", "dx", 0));
    if ((snaps || (key == "points" && has("length"))) && (has("dx") || has("points"))) {
      const double last_point = has("ends.left") ? 1 : 0;
      const double cells = has("points") ? as_given("points") - last_point
                                         : std::round(as_given("length") / as_given("dx"));
      return snaps ? as_given("length") / cells : cells + last_point;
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
    const std::vector<std::string> names = language::names_used_by(to_text(*value));
    return std::any_of(names.begin(), names.end(), [&](const std::string& name) {
      return name == goal || leads_to(key_for(name, key), goal, depth + 1);
    });
  }

  Parameters given_;
  const PlaceOf* place_of_;
  std::vector<std::string> fields_;
  bool is_lattice_;
  std::vector<std::string> open_;
};

}  // namespace

bool is_reference(std::string_view text, KeyKind kind) {
  if (parse_number(text)) return false;
  // Only an equation can read a definition with a subscript in it.
  return !language::names_used_by(text).empty() ||
         (kind == KeyKind::definition && text.find_first_of("_|") != std::string_view::npos);
}

Parameters follow_references(const Parameters& given, const PlaceOf& place_of) {
  return ReferenceFollower(given, place_of).follow_all();
}

}  // namespace compacton
