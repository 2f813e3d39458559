// What is declared of a key of a case.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compacton/value.hpp"

namespace compacton {

enum class KeyKind {
  number,
  positive,
  non_negative,
  exponent,
  whole,
  choice,
  scheme,
  text,
  equation,
  definition
};

struct Key {
  std::string name;
  KeyKind kind;
  std::optional<Value> fallback = std::nullopt;
  std::vector<std::string> choices = {};
  /// Added since the first release. A user's label or constant of its name wins, and it is part of
  /// a run only if it is given, and of its id only where it differs from its default.
  bool is_later = false;
};

inline Key later(Key key) {
  key.is_later = true;
  return key;
}

}  // namespace compacton
