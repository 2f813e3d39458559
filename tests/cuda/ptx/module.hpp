// PTX as nvcc writes it, read into instructions. Whatever the kernels do not use is refused.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace ptx {

enum class Opcode {
  abs,
  add,
  atom,
  bar,
  bit_and,
  bit_not,
  bit_or,
  bit_xor,
  bra,
  call,
  copysign,
  cvt,
  cvta,
  div,
  fma,
  ld,
  mad,
  max,
  membar,
  min,
  mov,
  mul,
  nanosleep,
  neg,
  rcp,
  rem,
  ret,
  selp,
  setp,
  shl,
  shr,
  sqrt,
  st,
  sub,
  trap
};

enum class Space { generic, global, shared, local, param };

/// Modifiers that change what an opcode computes.
enum class Variant { plain, high, wide, toward_zero, from_generic, votes, reads_clock, splits };

/// The outcomes of a comparison. `setp` holds for a set of them.
enum Order : unsigned { less = 1, equal = 2, greater = 4, unordered = 8 };

struct Type {
  char kind = 'b';  ///< b, u, s or f
  int bits = 64;
};

enum SpecialRegister : int { zero, thread_index, block_size, block_index, local_depot, first_free };

/// A register plus a constant. That also serves for a number, an address and a label.
struct Operand {
  int reg = zero;
  std::uint64_t constant = 0;
  int bytes = 0;  ///< Of a parameter that it names.
};

struct Instruction {
  Opcode opcode;
  Space space = Space::generic;
  Variant variant = Variant::plain;
  unsigned holds_for = 0;
  Type type, source_type;
  int guard = zero;
  bool runs_if_set = false;
  std::vector<Operand> operands;  ///< Vectors are flattened. A call has its result first, if any.
  std::string symbol;             ///< A callee or a label.
  int line = 0;
};

struct Function {
  std::string name;
  std::vector<Operand> parameters;  ///< Its result comes first, if it has one.
  int registers = first_free;
  int parameter_bytes = 0;  ///< With those of the calls that it makes.
  int local_bytes = 0;
  std::vector<Instruction> code;
};

using Module = std::map<std::string, Function>;

/// Throws std::runtime_error, with the line.
Module parse(const std::string& text);

}  // namespace ptx
