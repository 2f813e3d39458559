#include "host/cases/keys.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "host/cases/copies.hpp"
#include "host/cases/definitions.hpp"
#include "host/cases/references.hpp"
#include "host/diagnostics/series.hpp"
#include "host/diagnostics/summaries.hpp"
#include "host/discretisation/rules.hpp"
#include "host/domain/lattice.hpp"
#include "host/input/limits.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"
#include "host/language/formula.hpp"
#include "host/model/shapes.hpp"
#include "host/problem/equation_family.hpp"
#include "host/problem/fourier_symbol.hpp"

namespace compacton {
namespace {

constexpr std::string_view part_prefix = "initial.";
constexpr std::string_view reference_prefix = "study.reference.";
/// A name of the user's own follows these.
constexpr std::array prefixes_of_names{definition_prefix, measure_prefix, symbol_prefix,
                                       summary_prefix};

const std::vector<Key>& part_keys() {
  static const std::vector<Key> keys{{"shape", KeyKind::choice, std::nullopt, names_in(shapes())},
                                     {"c", KeyKind::number},
                                     {"x0", KeyKind::number},
                                     {"width", KeyKind::non_negative},
                                     {"u", KeyKind::text},
                                     {"path", KeyKind::text},
                                     {"amplitude", KeyKind::number},
                                     {"seed", KeyKind::whole}};
  return keys;
}

const std::vector<Key>& case_keys() {
  static const std::vector<Key> keys{
      {"format", KeyKind::whole},
      {"table", KeyKind::text},
      {"labels", KeyKind::text},
      {"output.every", KeyKind::positive},
      {"output.snapshots", KeyKind::number},
      later({"output.spectra", KeyKind::number}),
      {"output.fields", KeyKind::choice, std::nullopt, {"csv", "npy", "none"}},
      {"output.peak_floor", KeyKind::positive},
      later({"study.average", KeyKind::text}),
      {"study.autopsy", KeyKind::choice, std::nullopt, {"true", "false"}},
      {"study.verify", KeyKind::choice, std::nullopt, {"true", "false"}}};
  return keys;
}

std::size_t index_in(const std::vector<Key>& keys, std::string_view name) {
  return std::find_if(keys.begin(), keys.end(), [&](const Key& key) { return key.name == name; }) -
         keys.begin();
}

bool is_among(const std::vector<Key>& keys, std::string_view name) {
  return index_in(keys, name) < keys.size();
}

const Key& definition_of(std::string_view key) {
  static const Key formula_constant{"", KeyKind::number};
  static const Key definition{"", KeyKind::definition};
  static const Key measure = later({"", KeyKind::text});
  if (key.starts_with(measure_prefix) || key.starts_with(symbol_prefix) ||
      key.starts_with(summary_prefix))
    return measure;
  if (key.starts_with(reference_prefix)) key.remove_prefix(reference_prefix.size());
  if (key.starts_with(definition_prefix)) return definition;
  const std::optional<PartKey> inner = split_part_key(key);
  const std::vector<Key>& keys = inner ? part_keys() : is_run_key(key) ? run_keys() : case_keys();
  const std::size_t index = index_in(keys, inner ? inner->key : key);
  return index < keys.size() ? keys[index] : formula_constant;
}

bool is_plain_name(std::string_view name) {
  return !name.empty() && std::all_of(name.begin(), name.end(), [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_' || letter == '-';
  });
}

/// Ignores letter case and punctuation, so "TR_BDF2" and "(6,4,4)" are found.
std::string spelled(const Key& key, const Value& value, std::string_view place) {
  const auto bare = [](std::string_view word) {
    std::string letters = lower_case(trimmed(word));
    if (letters.ends_with(".0")) letters.resize(letters.size() - 2);
    std::erase_if(letters, [](char letter) {
      return std::string_view(" ,;-_()[]").find(letter) != std::string_view::npos;
    });
    return letters;
  };
  std::string typed = to_text(value);
  for (const std::string& choice : key.choices) {
    if (bare(choice) == bare(typed)) return choice;
  }
  if (key.kind == KeyKind::scheme && typed == "pade") return typed;  // Goes with a tau.
  if (key.kind == KeyKind::scheme && typed == lattice_scheme) return typed;
  if (key.kind == KeyKind::equation && typed.find_first_of("_=+*") != std::string::npos)
    return typed;
  refuse(place, "{} is not a choice. {}{}", shown(typed), suggestion(typed, key.choices),
         key.kind == KeyKind::scheme     ? " For another Padé scheme, give tau."
         : key.kind == KeyKind::equation ? R"( Or write it out, as in "u_t + 6*u*u_x + u_xxx = 0".)"
                                         : "");
}

void check_range(KeyKind kind, double number, std::string_view place) {
  if (!std::isfinite(number)) refuse(place, "must be a finite number, not {}", number);
  if (kind == KeyKind::positive && number <= 0) refuse(place, "must be positive, not {}", number);
  if (kind == KeyKind::non_negative && number < 0)
    refuse(place, "must not be negative, but is {}", number);
  if (kind == KeyKind::exponent && (number < 1 || number > limits::exponent)) {
    refuse(place, "an exponent must lie between 1 and {}, not {}", limits::exponent, number);
  }
  if (kind == KeyKind::whole && (number < 0 || number >= 0x1p53 || number != std::round(number))) {
    refuse(place, "must be a whole number from 0 to 2^53, not {}", number);
  }
}

/// Ids depend on this order, so a new key must not move the others.
std::vector<Key> list_run_keys() {
  const std::vector<EquationFamily>& families = equation_families();
  std::vector<Key> keys{{"scheme", KeyKind::scheme, std::nullopt, names_in(named_schemes())},
                        {"tau", KeyKind::positive}};
  const auto add_keys_of = [&keys](const EquationFamily& family, auto is_wanted) {
    for (const Key& key : family.keys) {
      if (is_wanted(key) && !is_among(keys, key.name)) keys.push_back(key);
    }
  };
  add_keys_of(families[0], [](const Key& key) { return !key.is_later; });
  keys.insert(keys.end(), {{"c0", KeyKind::number, 0.0},
                           {"mu", KeyKind::non_negative, 0.0},
                           {"nu", KeyKind::number, 0.0},
                           {"length", KeyKind::positive},
                           {"origin", KeyKind::number, 0.0},
                           {"dx", KeyKind::positive},
                           {"points", KeyKind::whole},
                           {"dt", KeyKind::positive},
                           {"t_end", KeyKind::number},
                           {"rule", KeyKind::choice, time_rules()[0].name, names_in(time_rules())},
                           {"newton.tolerance", KeyKind::positive, 1e-11},
                           {"newton.max_iterations", KeyKind::whole, 25.0},
                           {"blowup_factor", KeyKind::positive, 50.0},
                           later({"exact", KeyKind::text}),
                           later({"dt_tolerance", KeyKind::non_negative, 0.0}),
                           later({"kappa", KeyKind::non_negative, 0.0}),
                           later({"damping", KeyKind::number, 0.0})});
  const auto any = [](const Key& /*key*/) { return true; };
  add_keys_of(families[0], any);
  std::vector<std::string> names = names_in(families);
  std::erase(names, "");
  keys.push_back(later({"equation", KeyKind::equation, families[0].name, names}));
  for (const EquationFamily& family : families) add_keys_of(family, any);
  keys.push_back(later({"t_start", KeyKind::number, 0.0}));
  keys.push_back(later({"sponge.width", KeyKind::non_negative, 0.0}));
  keys.push_back(later({"sponge.strength", KeyKind::positive}));
  keys.push_back(later({"smoothing", KeyKind::non_negative, 0.0}));
  keys.push_back(later({"fields", KeyKind::text}));
  keys.push_back(later({"mu6", KeyKind::non_negative, 0.0}));
  keys.push_back(later({"ends.left", KeyKind::text}));
  keys.push_back(later({"ends.right", KeyKind::text}));
  for (const char* hold : {"hold.c", "hold.height", "hold.mean", "hold.omega"})
    keys.push_back(later({hold, KeyKind::number}));
  return keys;
}

}  // namespace

const std::vector<Key>& run_keys() {
  static const std::vector<Key> keys = list_run_keys();
  return keys;
}

std::optional<PartKey> split_part_key(std::string_view key) {
  if (!key.starts_with(part_prefix)) return std::nullopt;
  key.remove_prefix(part_prefix.size());
  const std::size_t dot = key.find('.');
  if (dot == std::string_view::npos) return std::nullopt;
  return PartKey{key.substr(0, dot), key.substr(dot + 1)};
}

std::optional<std::string> find_key(std::string_view typed) {
  typed = trimmed(typed);
  if (typed == "L" || typed == "A") return std::nullopt;
  std::string key = lower_case(typed);
  if (is_among(run_keys(), key) || is_among(case_keys(), key)) return key;
  if (key.starts_with(reference_prefix) &&
      !key.substr(reference_prefix.size()).starts_with("study")) {
    const std::optional<std::string> inner = find_key(typed.substr(reference_prefix.size()));
    if (inner && is_run_key(*inner)) return std::string(reference_prefix) + *inner;
  }
  for (const std::string_view prefix : prefixes_of_names) {
    if (!key.starts_with(prefix)) continue;
    const std::string_view name = typed.substr(prefix.size());
    const bool is_name = is_plain_name(name) && name.find('-') == std::string::npos &&
                         std::isalpha(static_cast<unsigned char>(name[0])) != 0;
    return is_name ? std::optional(std::string(prefix).append(name)) : std::nullopt;
  }
  const std::optional<PartKey> inner = split_part_key(key);
  if (!inner || !is_plain_name(inner->part) || !is_plain_name(inner->key)) return std::nullopt;
  if (is_among(part_keys(), inner->key)) return key;
  // A formula's own constant keeps its letter case, as the formula does.
  const std::size_t start = key.size() - inner->key.size();
  return key.substr(0, start) + std::string(typed.substr(start));
}

std::string canonical_key(std::string_view typed, std::string_view place) {
  if (std::optional<std::string> key = find_key(typed)) return *std::move(key);
  if (typed == "L")
    refuse(place, "L is ambiguous. Write length for the ring, or l for the exponent.");
  if (typed == "A") refuse(place, "A is ambiguous. Write a for the coefficient of convection.");
  const std::string key = lower_case(typed);
  const std::string last = key.substr(key.rfind('.') + 1);
  if (key == "ends")
    refuse(place,
           R"(give each end its own key, as in ends.left = "held" and ends.right = "held".)");
  for (const std::string_view prefix : prefixes_of_names) {
    if (key.starts_with(prefix.substr(0, prefix.size() - 1)))
      refuse(place, "unknown key {}. Write {}NAME, with a name of letters, digits and _.",
             shown(typed), prefix);
  }
  if (last != key && is_among(run_keys(), last)) {
    refuse(place, "unknown key {}. Move {} above the first [table] of the file.", shown(typed),
           last);
  }
  if (key.starts_with("initial") || is_among(part_keys(), key)) {
    refuse(place,
           "unknown key {}. The initial state is made of named tables such as [initial.wave], "
           "whose keys read initial.wave.{}. A name has letters, digits, _ and -.",
           shown(typed), is_among(part_keys(), last) ? last : "shape");
  }
  std::vector<std::string> names{"study.reference.scheme"};
  for (const auto* keys : {&run_keys(), &case_keys()}) {
    for (const Key& known : *keys) names.push_back(known.name);
  }
  std::rotate(names.begin(), names.begin() + 1, names.end());
  refuse(place, "unknown key {}. {}", shown(typed), suggestion(typed, names));
}

bool is_run_key(std::string_view key) {
  return key.starts_with(part_prefix) || key.starts_with(definition_prefix) ||
         key.starts_with(symbol_prefix) || is_among(run_keys(), key);
}

bool is_numeric_key(std::string_view key) {
  const Key& definition = definition_of(key);
  return definition.kind != KeyKind::text && definition.choices.empty();
}

bool is_whole_key(std::string_view key) {
  return definition_of(key).kind == KeyKind::whole;
}

bool is_key_of_an_equation(std::string_view key) {
  return std::any_of(equation_families().begin(), equation_families().end(),
                     [key](const EquationFamily& family) { return is_among(family.keys, key); });
}

bool is_later_key(std::string_view key) {
  return definition_of(key).is_later;
}

const Value* value_in_run(const Parameters& parameters, std::string_view key) {
  if (const Value* given = find_value(parameters, key)) return given;
  const Key& definition = definition_of(key);
  return definition.is_later && definition.fallback ? &*definition.fallback : nullptr;
}

bool is_implied(const Parameter& parameter) {
  return !split_part_key(parameter.key) && is_later_key(parameter.key) &&
         definition_of(parameter.key).fallback == parameter.value;
}

std::string_view rival_key(std::string_view key) {
  if (key == "dx") return "points";
  if (key == "points") return "dx";
  if (key == "scheme") return "tau";
  return key == "tau" ? "scheme" : "";
}

bool precedes(std::string_view first, std::string_view second) {
  const auto rank = [](std::string_view key) {
    const PartKey inner = split_part_key(key).value_or(PartKey{});
    return std::tuple(index_in(run_keys(), key), inner.part, index_in(part_keys(), inner.key), key);
  };
  return rank(first) < rank(second);
}

Value checked_value(std::string_view key, const Value& value, std::string_view place) {
  const Key& definition = definition_of(key);
  const std::string where = fmt::format("{}: {}", place, key);
  if (definition.kind == KeyKind::text) return to_text(value);
  if (!definition.choices.empty()) return spelled(definition, value, where);
  const auto* text = std::get_if<std::string>(&value);
  if (text != nullptr &&
      (is_reference(*text, definition.kind) || (split_part_key(key) && has_a_draw(*text))))
    return value;
  const double number =
      text != nullptr ? language::evaluate_number(*text, where) : std::get<double>(value);
  check_range(definition.kind, number, where);
  return number + 0.0;  // Makes -0 the same value as 0.
}

}  // namespace compacton
