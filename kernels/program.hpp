// A user's equation as a list of instructions, each of which works on many rows at a time.
#pragma once

#include <array>
#include <cstdint>

namespace compacton::kernels {

enum class Operation : std::uint8_t {
  add,
  multiply,
  multiply_add,
  divide,
  select,       ///< b where a is not zero, and otherwise c
  power,        ///< |a|^b, for a constant b
  stencil,      ///< Applied to a, plus b
  odd_stencil,  ///< (-far, -near, 0, near, far) applied to a c, plus b. It spares a pass and half
                ///< the work.
  absolute,
  sign,
  step,  ///< 1 where a is positive, and otherwise 0
  floor,
  square_root,
  exp,
  log,
  sin,
  cos,
  atan,
  erf
};

/// Where a value lives.
struct Operand {
  enum class Store : std::uint16_t {
    state,    ///< It is u itself.
    column,   ///< Among the field's stored columns
    scratch,  ///< Only for the rows in hand
    uniform   ///< It is the same on every row.
  };
  Store store = Store::uniform;
  std::uint16_t index = 0;
};

struct Instruction {
  Operation operation;
  std::uint8_t stencil;
  Operand target, a, b, c;
};

/// What a value depends on, and so how often it is computed.
enum class Phase : int { once, each_stage, each_iteration };
/// The rows that it is computed on. A face lies between its row and the next.
enum class Rows : int { one, with_copies, faces, own };

inline constexpr int row_kinds = 4;
inline constexpr int segment_count = 3 * row_kinds;

/// Adds weights[j] times a column to entry j of a row of the Jacobian. The column is read on that
/// entry's own point if the slope is `spread`, and otherwise `offset` rows away.
struct Slope {
  Operand values;
  int spread, offset;
  std::array<double, 5> weights;
};

struct Program {
  static constexpr int most_instructions = 1024;
  static constexpr int most_constants = 256;
  static constexpr int most_stencils = 32;
  static constexpr int most_slopes = 18;
  static constexpr int block_rows =
      32;  ///< So few that the scratch stays in the first-level cache.
  static constexpr std::uint16_t result_column = 0, x_column = 1;
  static constexpr std::uint16_t time_slot = 0;  ///< Among the uniforms. The constants follow.

  double origin, length;
  int columns, scratch_values, uniforms, constants, slopes;
  int spread_slopes;  ///< They come first.
  /// Instructions are sorted by phase and then by rows. This is where each segment starts.
  std::array<int, segment_count + 1> segment;
  std::array<Instruction, most_instructions> instruction;
  std::array<double, most_constants> constant;
  std::array<std::array<double, 5>, most_stencils> stencil;  ///< The centre holds the weights' sum.
  std::array<Slope, most_slopes> slope;
};

}  // namespace compacton::kernels
