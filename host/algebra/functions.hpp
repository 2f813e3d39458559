// The functions of every formula. To add one, add it to the table in functions.cpp.
#pragma once

#include <string_view>

#include "host/algebra/expression.hpp"
#include "kernels/program.hpp"

namespace compacton::algebra {

using Arguments = std::vector<Expression>;

/// Where a function jumps or has a corner.
struct Switch {
  double (*level)(const double* arguments) = nullptr;  ///< It is zero there,
  bool repeats = false;                                ///< or else any whole number.
  bool jumps = true;
};

struct Function {
  /// With many arguments, it takes them two at a time from the left.
  enum class Takes { its_arity, many, many_and_averages };

  std::string name;
  std::size_t arity = 1;
  double (*value)(const double* arguments) = nullptr;  ///< Not finite where it is undefined.
  /// Its value for an equation's unknowns, whose tails dip below zero on any grid.
  double (*lenient_value)(const double* arguments) = nullptr;
  /// By the first argument, and apart from any jump. Without it, the algebra takes the
  /// `definition`.
  Expression (*slope)(const Arguments& arguments) = nullptr;
  /// The kernels compute it by one of these two.
  std::optional<kernels::Operation> operation = std::nullopt;
  Expression (*definition)(const Arguments& arguments) = nullptr;
  Expression (*integral)(const Expression& argument) = nullptr;
  Switch switches = {};
  Takes takes = Takes::its_arity;
  bool is_never_negative = false;
  bool is_condition = false;  ///< It is 1 or 0.
  bool is_listed = true;      ///< Users call it by its name.

  bool is_choice() const { return operation == kernels::Operation::select; }
  bool is_smooth() const { return switches.level == nullptr && !is_choice(); }
  double lenient(const double* arguments) const {
    return (lenient_value != nullptr ? lenient_value : value)(arguments);
  }
};

const std::vector<Function>& functions();
/// Null if there is none.
const Function* find_function(std::string_view name);

/// Of numbers, it is a number.
Expression call(const Function& function, Arguments arguments);
Expression call(std::string_view name, Arguments arguments);

}  // namespace compacton::algebra
