// How a case's keys become an equation.
#pragma once

#include <memory>
#include <string_view>

#include "host/input/key.hpp"
#include "host/language/reader.hpp"
#include "host/problem/equation.hpp"

namespace compacton {

struct FieldNames {
  std::vector<std::string> all;
  std::vector<std::string> complex_at_start = {};
};

/// The values of one run's keys, while its equation is made.
class KeyValues : public language::Names {
 public:
  /// Throws InputError if the key has no value.
  virtual double number(std::string_view key) = 0;
  virtual const std::string& text(std::string_view key) = 0;
  /// Gives the key this value if it has none. Unlike a fallback, it may depend on other keys.
  virtual void settle(std::string_view key, Value value) = 0;
  /// Throws InputError that reads "KEY = VALUE rule", with the place of the key.
  virtual void require(std::string_view key, bool holds, std::string_view rule) = 0;
  virtual std::string place(std::string_view key) = 0;
  virtual FieldNames fields() = 0;
  virtual Grid grid() = 0;
  /// The formula in k of an operator, if the name is one.
  virtual std::optional<Meaning> symbol_named(const std::string& name) = 0;
  /// Whether a text has asked for the key's meaning.
  virtual bool was_named(std::string_view key) = 0;
  /// A key of another equation, if it is given, which this one then has too.
  virtual std::optional<Value> take(std::string_view key) = 0;
};

struct EquationFamily {
  std::string
      name;  ///< The value of the key `equation`. Empty for the one that reads any other text.
  std::vector<Key> keys;  ///< Its own, in the order of the columns.
  std::shared_ptr<const Equation> (*make)(KeyValues& values, const LinearTerms& linear);
};

/// The first is the default.
const std::vector<EquationFamily>& equation_families();

}  // namespace compacton
