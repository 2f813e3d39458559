#pragma once

#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace compacton {

/// A number, or text: a name, a formula, or an expression such as "4/3".
using Value = std::variant<double, std::string>;

struct Parameter {
  std::string key;
  Value value;

  bool operator==(const Parameter&) const = default;
};

using Parameters = std::vector<Parameter>;

/// Numbers get the fewest digits that read back exactly.
std::string to_text(const Value& value);

/// Null if there is no such key.
const Value* find_value(const Parameters& parameters, std::string_view key);

}  // namespace compacton
