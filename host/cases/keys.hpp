// The keys of a case, their defaults, and the values that each accepts.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "compacton/value.hpp"
#include "host/input/key.hpp"

namespace compacton {

/// The parameters of a run, apart from its initial state, in the order of the columns.
const std::vector<Key>& run_keys();

/// The documented spelling, or nothing if the key is unknown.
std::optional<std::string> find_key(std::string_view typed);
/// Throws InputError with the nearest spelling.
std::string canonical_key(std::string_view typed, std::string_view place);

/// True for the keys that can be swept. The others set up the table, the output and the study.
bool is_run_key(std::string_view key);
bool is_numeric_key(std::string_view key);
bool is_whole_key(std::string_view key);
/// Whether it belongs to one of the built-in equations.
bool is_key_of_an_equation(std::string_view key);
bool is_later_key(std::string_view key);

/// The run's value, or the default of a later key that it leaves out. Null if it has neither.
const Value* value_in_run(const Parameters& parameters, std::string_view key);

/// Whether the parameter is a later key at its default, which is no part of a run's id.
bool is_implied(const Parameter& parameter);
/// The other way to say the same thing, or nothing.
std::string_view rival_key(std::string_view key);
/// Orders run keys as the columns of runs.csv.
bool precedes(std::string_view first, std::string_view second);

struct PartKey {
  std::string_view part, key;
};
/// Splits "initial.PART.KEY".
std::optional<PartKey> split_part_key(std::string_view key);

/// Evaluates a number or spells a name, and checks it against the key. A number that refers to
/// other keys stays text.
Value checked_value(std::string_view key, const Value& value, std::string_view place);

}  // namespace compacton
