// The functions that an equation may use. To add one, add it to the table in functions.cpp.
#pragma once

#include <string_view>

#include "host/algebra/expression.hpp"
#include "kernels/program.hpp"

namespace compacton::algebra {

using Arguments = std::vector<Expression>;

struct Function {
  std::string name;
  std::size_t arity = 1;
  /// A function without these two is only another way to write its `definition`.
  double (*value)(const double* arguments) = nullptr;
  Expression (*slope)(const Expression& argument) = nullptr;
  /// The kernels compute it by one of these two.
  std::optional<kernels::Operation> operation = std::nullopt;
  Expression (*definition)(const Arguments& arguments) = nullptr;
  Expression (*integral)(const Expression& argument) = nullptr;
  bool is_smooth = true;
  bool is_never_negative = false;
};

const std::vector<Function>& functions();
/// Null if there is none.
const Function* find_function(std::string_view name);

/// Of numbers, it is a number.
Expression call(const Function& function, Arguments arguments);
Expression call(std::string_view name, Arguments arguments);

}  // namespace compacton::algebra
