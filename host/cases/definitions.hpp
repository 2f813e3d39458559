// The names that a case defines: `define.NAME` is a number, or a formula in x, t, keys and other
// such names.
#pragma once

#include <functional>
#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "compacton/value.hpp"
#include "host/language/formula.hpp"

namespace compacton {

inline constexpr std::string_view definition_prefix = "define.";

/// Where a key was given, for messages.
using PlaceOf = std::function<std::string(std::string_view key)>;

/// The NAME of such a key.
std::optional<std::string> defined_name(std::string_view key);

/// Null if the name is not defined.
const Value* definition_in(const Parameters& parameters, const std::string& name);

/// What a text holds, with the definitions that it leads to.
struct Reached {
  std::vector<std::string> names;  ///< In order, and without those that stand for formulas.
  std::vector<std::string> texts;
  std::vector<std::string> timed_names;  ///< Those in a bracket that has a subscript t.
  bool has_chain = false;
};

/// Throws InputError for a mistake in any of them, a cycle, or too long a chain.
Reached reached_from(const std::string& text, const Parameters& parameters,
                     const std::string& place, const PlaceOf& place_of,
                     language::TextKind kind = language::TextKind::formula);

/// The numbers and definitions of a resolved run.
language::TableOfNames names_of(const Parameters& parameters, const PlaceOf& place_of);

/// Every name that a formula among the parameters uses, without subscript or prefix.
std::set<std::string> names_in_formulas(const Parameters& parameters);

}  // namespace compacton
