// What an instruction computes from its operands, as the PTX manual defines it.
#pragma once

#include <bit>
#include <cmath>
#include <stdexcept>

#include "tests/cuda/ptx/module.hpp"

namespace ptx {

using Word = std::uint64_t;

/// Keeps the type's bits, and extends them by its sign or by zeros.
inline Word extended(Word word, Type type) {
  const int spare = 64 - type.bits;
  return type.kind == 's' ? static_cast<std::int64_t>(word << spare) >> spare
                          : word << spare >> spare;
}

inline double as_double(Word word) {
  return std::bit_cast<double>(word);
}

inline Order order_of(Word a, Word b, Type type) {
  const auto of = [](auto x, auto y) {
    return x < y ? less : x > y ? greater : x == y ? equal : unordered;
  };
  if (type.kind == 'f') return of(as_double(a), as_double(b));
  if (type.kind == 's') return of(static_cast<std::int64_t>(a), static_cast<std::int64_t>(b));
  return of(a, b);
}

inline double sum_toward_zero(double a, double b) {
  const double sum = a + b;
  const double lost = (a - (sum - (sum - a))) + (b - (sum - a));
  return (lost < 0 && sum > 0) || (lost > 0 && sum < 0) ? std::nextafter(sum, 0) : sum;
}

[[noreturn]] inline void unsupported(const Instruction& step) {
  throw std::runtime_error("PTX line " + std::to_string(step.line) + " cannot be executed");
}

inline double real_result(const Instruction& step, double a, double b, double c) {
  if (step.variant == Variant::toward_zero && step.opcode == Opcode::add)
    return sum_toward_zero(a, b);
  if (step.variant != Variant::plain) unsupported(step);
  // clang-format off
  switch (step.opcode) {
    case Opcode::abs: return std::abs(a);
    case Opcode::add: return a + b;
    case Opcode::copysign: return std::copysign(b, a);
    case Opcode::div: return a / b;
    case Opcode::fma: return std::fma(a, b, c);
    case Opcode::max: return std::fmax(a, b);
    case Opcode::min: return std::fmin(a, b);
    case Opcode::mul: return a * b;
    case Opcode::neg: return -a;
    case Opcode::rcp: return 1 / a;
    case Opcode::sqrt: return std::sqrt(a);
    case Opcode::sub: return a - b;
    default: unsupported(step);
  }
  // clang-format on
}

/// `a` and `b` are extended.
inline Word whole_result(const Instruction& step, Word a, Word b, Word c) {
  __extension__ using Wide = __int128;
  const Type type = step.type;
  const auto wide = [&](Word word) {
    return type.kind == 's' ? Wide{static_cast<std::int64_t>(word)} : Wide{word};
  };
  const auto product = [&] {
    __extension__ using WideBits = unsigned __int128;
    const WideBits whole = static_cast<WideBits>(wide(a)) * static_cast<WideBits>(wide(b));
    return static_cast<Word>(step.variant == Variant::high ? whole >> type.bits : whole);
  };
  const int shift = static_cast<int>(std::min<Word>(b & 0xffffffffU, 64));
  // clang-format off
  switch (step.opcode) {
    case Opcode::abs: return wide(a) < 0 ? -a : a;
    case Opcode::add: return a + b;
    case Opcode::bit_and: return a & b;
    case Opcode::bit_not: return ~a;
    case Opcode::bit_or: return a | b;
    case Opcode::bit_xor: return a ^ b;
    case Opcode::div: return b == 0 ? ~Word{0} : static_cast<Word>(wide(a) / wide(b));
    case Opcode::mad: return product() + c;
    case Opcode::max: return wide(a) > wide(b) ? a : b;
    case Opcode::min: return wide(a) < wide(b) ? a : b;
    case Opcode::mul: return product();
    case Opcode::neg: return -a;
    case Opcode::rem: return b == 0 ? a : static_cast<Word>(wide(a) % wide(b));
    case Opcode::shl: return shift == 64 ? 0 : a << shift;
    case Opcode::shr: return static_cast<Word>(wide(a) >> shift);
    case Opcode::sub: return a - b;
    default: unsupported(step);
  }
  // clang-format on
}

/// `word` is extended. From a double, the conversion saturates.
inline Word converted(const Instruction& step, Word word) {
  const Type to = step.type;
  const Type from = step.source_type;
  if (from.kind != 'f' && to.kind != 'f') return extended(word, to);
  if (from.kind != 'f')
    return std::bit_cast<Word>(from.kind == 's'
                                   ? static_cast<double>(static_cast<std::int64_t>(word))
                                   : static_cast<double>(word));
  if (step.variant != Variant::toward_zero || to.kind == 'u') unsupported(step);
  const double whole = std::trunc(as_double(word));
  if (to.kind == 'f') return std::bit_cast<Word>(whole);
  const Word least = ~Word{0} << (to.bits - 1);
  if (!(std::abs(whole) < std::ldexp(1, to.bits - 1))) return whole > 0 ? ~least : least;
  return static_cast<std::int64_t>(whole);
}

}  // namespace ptx
