// A system on its grid, E(u, u_t, t) = 0, as lists of instructions that each work on many rows.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "kernels/program.hpp"

namespace compacton::kernels::blocks {

/// A grid is cut into so many stretches on every instruction set. A row holds a point of each.
inline constexpr int stretches = 8;
inline constexpr int most_fields = 8;
inline constexpr int most_reach = 3;
inline constexpr int block_rows = 32;  ///< So few that the scratch stays in the cache.
inline constexpr int most_terms = 24;

enum class Store : int {
  value,
  rate,
  residual,
  fixed,    ///< It depends on x alone.
  stage,    ///< It depends on t too.
  scratch,  ///< Only for the rows in hand
  uniform   ///< The time, and then the constants
};
inline constexpr int store_count = static_cast<int>(Store::uniform) + 1;

struct Operand {
  Store store = Store::uniform;
  int index = 0;
  int shift = 0;  ///< In rows.
};

struct Weighted {
  Operand values;
  double weight;
};

/// A stencil is number + the sum of weight (difference - a) + the sum of weight term. Differences
/// come before weights, which keeps rounding small.
struct Instruction {
  Operation operation;
  Operand target, a = {}, b = {}, c = {};
  int before = 0, after = 0;  ///< It is also computed on so many rows beyond those in hand.
  double number = 0;
  std::vector<Weighted> differences = {}, terms = {};
};

struct Code {
  std::vector<Instruction> each_stage, residuals, slopes;
  std::vector<double> constants;
  std::vector<std::vector<double>> fixed;  ///< In the order of the points.
  int stage_columns = 0, scratch_columns = 0;
};

/// A part of one entry of the Jacobian. Without values it is its weight alone.
struct SlopeTerm {
  std::optional<Operand> values;
  double weight;
  bool is_by_rate;
};

/// The rows within the stencil's reach of either end. Their code has one row, whose lanes are those
/// points, and its values are one-sided differences.
struct EndRows {
  static constexpr int lane_of(int side, int depth) { return side * (stretches / 2) + depth; }

  struct Difference {
    int field, order;
    bool is_of_rate;
    std::array<std::vector<double>, stretches> weights;  ///< Over the span, from left to right.
  };
  struct Row {
    int lane, result;
    bool has_rates;
    std::vector<std::array<int, 2>> slopes;  ///< A difference, and the result that is its slope.
  };

  int span = 0;  ///< The points at each end that they read.
  int results = 0;
  Code code;
  std::vector<Difference> differences;
  std::vector<Row> rows;  ///< By side, then from the end inwards, then by field.
};

/// What Newton's norms know of a field and of its equation.
struct FieldFacts {
  int partner;  ///< The other part of a complex field, or else itself.
  bool has_rates;
  double rate_weight;   ///< Of its own rate in its equation, or 0 if that is no constant.
  double size_at_rest;  ///< Of the terms that cancel where all fields are zero.
};

struct Program {
  std::int64_t points = 0;
  int fields = 1, reach = 1;
  Code code;
  /// By equation, then by point from the left, then by field.
  std::vector<std::vector<SlopeTerm>> entries;
  std::vector<FieldFacts> facts;
  std::optional<EndRows> ends;
  /// Its results are the rates themselves, apart from those of the end rows.
  bool gives_rates = false;

  int row_width() const { return (2 * reach + 1) * fields; }
};

}  // namespace compacton::kernels::blocks
