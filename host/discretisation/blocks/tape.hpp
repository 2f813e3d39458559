// Arithmetic on whole columns of a grid, from which the kernels' code and its exact Jacobian are
// made. Equal parts are computed once, and each as seldom as it can be.
#pragma once

#include <map>
#include <tuple>

#include "kernels/blocks/program.hpp"

namespace compacton {

/// Offsets -3 to +3.
using WideStencil = std::array<double, 2 * kernels::blocks::most_reach + 1>;

class Tape {
 public:
  using Value = int;
  using Store = kernels::blocks::Store;
  struct Addend {
    Value value;
    double weight;
    auto operator<=>(const Addend&) const = default;
  };

  Value constant(double number);
  Value input(Store store, int index);
  Value time();
  Value fixed(std::vector<double> values);
  /// Its value so many points further on.
  Value shifted(Value value, int shift);
  Value sum(const std::vector<Addend>& addends, double number = 0);
  /// The weights, whose sum is exactly `total`, applied to `value`, plus `more`.
  Value stencil(Value value, const WideStencil& weights, double total,
                std::optional<Value> more = {});
  Value multiply(Value a, Value b);
  /// For an operation that looks at one point.
  Value apply(kernels::Operation operation, Value a, std::optional<Value> b = {},
              std::optional<Value> c = {});
  /// A fractional power keeps the sign.
  Value power(Value base, double exponent);

  std::optional<double> number_of(Value value) const;
  /// As a multiple of what has no constant factor.
  Addend unscaled(Value value) const;

  /// The change of a value holds weight * factor times the change of an input, `offset` points on.
  struct Slope {
    Store store;
    int index, offset;
    Value factor;
    double weight;
  };
  const std::vector<Slope>& slopes_of(Value value);

  /// How many points to a side they read.
  int reach_of(const std::vector<Value>& values) const;
  /// Of the terms that cancel in it, where every field is zero.
  double size_at_rest(Value value, double t) const;

  /// `places` gets the operand of each of the `slopes`, which must not be constants.
  kernels::blocks::Code code_for(const std::vector<Value>& results,
                                 const std::vector<Value>& slopes,
                                 std::vector<kernels::blocks::Operand>& places) const;

 private:
  friend class CodeWriter;

  struct Step {
    enum class Kind { constant, input, shifted, sum, stencil, pointwise } kind;
    kernels::Operation operation = {};
    std::vector<Value> operands = {};
    std::vector<double> numbers = {};  ///< A stencil has its weights, and then their total.
    Store store = {};
    int index = 0;  ///< Or the shift.

    auto operator<=>(const Step&) const = default;
  };
  /// The rows before and after its own on which a value is needed.
  using Margins = std::vector<std::optional<std::array<int, 2>>>;

  Value add_step(Step step);
  Value scaled(Value value, double weight) { return sum({{value, weight}}); }
  Value partial(Value value, Value by);
  Value partial_of_function(Value value, Value by);
  void add_inputs_of(Value value, std::vector<Value>& inputs, std::vector<bool>& seen) const;
  Margins margins_for(const std::vector<Value>& values) const;

  std::vector<Step> steps_;
  std::vector<bool> varies_;  ///< With the fields.
  std::vector<std::vector<double>> fixed_;
  std::map<Step, Value> known_;
  std::map<std::pair<Value, Value>, Value> partials_;
  std::map<Value, std::vector<Slope>> slopes_;
};

}  // namespace compacton
