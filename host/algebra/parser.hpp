// Reads an equation as it stands in a paper.
#pragma once

#include <string_view>

#include "compacton/value.hpp"
#include "host/algebra/expression.hpp"

namespace compacton::algebra {

/// What the names in a text stand for.
class Names {
 public:
  struct Meaning {
    Value value;  ///< A number, or a formula.
    std::string place;
  };

  virtual ~Names() = default;
  virtual std::optional<Meaning> meaning_of(const std::string& name) = 0;
  virtual std::vector<std::string> all() = 0;

  /// Functions that only this kind of text has, such as a measurement's integral. `call_own` may
  /// throw AlgebraError.
  virtual bool owns_function(const std::string& /*name*/, std::size_t /*arguments*/) {
    return false;
  }
  virtual Expression call_own(const std::string& /*name*/,
                              const std::vector<Expression>& /*arguments*/) {
    return {};
  }
};

/// The left side less the right. Throws InputError that points at the mistake.
Expression parse_equation(std::string_view text, const std::string& place, Names& names);
/// The same for a text without =.
Expression parse_formula(std::string_view text, const std::string& place, Names& names);

}  // namespace compacton::algebra
