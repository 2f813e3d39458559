// Runs a program over the stretches of one lane. Choosing an operation costs little, because it
// then serves a whole block of rows.
#pragma once

#include "kernels/field.hpp"
#include "kernels/pointwise.hpp"

namespace compacton::kernels {

/// Scratch holds a block of rows, and the two on each side that a stencil reaches.
COMPACTON_INLINE int scratch_rows(std::ptrdiff_t rows) {
  return static_cast<int>((rows < Program::block_rows ? rows : Program::block_rows) +
                          2 * ghost_rows);
}

/// The columns that a program needs on stretches of so many rows. Its scratch and its uniforms are
/// packed into the last of them.
inline int program_columns(const Program& program, std::ptrdiff_t rows) {
  const std::ptrdiff_t height = rows + 2 * ghost_rows;
  return program.columns + static_cast<int>((program.scratch_values * scratch_rows(rows) +
                                             program.uniforms + height - 1) /
                                            height);
}

template <class Lane>
class Interpreter {
 public:
  COMPACTON_INLINE Interpreter(const Field<Lane>& field, std::ptrdiff_t rows)
      : field_(field), rows_(static_cast<int>(rows)) {}

  COMPACTON_INLINE Column<Lane> uniforms() const {
    return {field_.stored(field_.program->columns).at(-ghost_rows)};
  }

  /// Each block goes through the whole phase, so that what its stencils read never leaves the
  /// cache.
  COMPACTON_PASS void run(Phase phase) const {
    const Program& program = *field_.program;
    const int* segment = &program.segment[static_cast<int>(phase) * row_kinds];
    const auto run_on = [&](int kind, int block, int first, int end) {
      for (int index = segment[kind]; index < segment[kind + 1]; ++index)
        execute(program.instruction[index], block, first, end - first);
    };
    for (int block = 0; block < rows_; block += Program::block_rows) {
      const int end = block + Program::block_rows < rows_ ? block + Program::block_rows : rows_;
      COMPACTON_ROW_BY_ROW
      for (int kind = block == 0 ? 0 : 1; kind < row_kinds; ++kind) {
        const auto rows = static_cast<Rows>(kind);
        const int before = rows == Rows::with_copies ? ghost_rows : rows == Rows::faces ? 1 : 0;
        run_on(kind, block, block - before,
               rows == Rows::one           ? 1
               : rows == Rows::with_copies ? end + ghost_rows
                                           : end);
      }
    }
  }

 private:
  using Cursor = kernels::Cursor<Lane>;

  COMPACTON_INLINE Cursor cursor(Operand operand, int block, int first) const {
    using Store = Operand::Store;
    if (operand.store == Store::uniform) return {uniforms().at(operand.index), 0};
    if (operand.store == Store::scratch)
      return {uniforms().at(field_.program->uniforms + operand.index * scratch_rows(rows_) +
                            ghost_rows + first - block),
              Lane::stride};
    return {field_.column_of(operand).at(first), Lane::stride};
  }

  COMPACTON_INLINE void execute(const Instruction& instruction, int block, int first,
                                int count) const {
    const Column<Lane> target{cursor(instruction.target, block, first).place};
    Cursor a = cursor(instruction.a, block, first);
    Cursor b = cursor(instruction.b, block, first);
    Cursor c = cursor(instruction.c, block, first);
    const auto fill = [&](auto value) {
      COMPACTON_TWO_ROWS
      for (int i = 0; i < count; ++i) target.set(i, value());
    };
    const auto& stencils = field_.program->stencil;
    if (instruction.operation == Operation::odd_stencil)
      return apply_odd_stencil(stencils[instruction.stencil], a, b, c, fill);
    if (instruction.operation == Operation::stencil)
      return apply_stencil(stencils[instruction.stencil], a, b, fill);
    apply_pointwise(instruction.operation, a, b, c, fill);
  }

  template <class Fill>
  COMPACTON_INLINE static void apply_odd_stencil(const std::array<double, 5> weights, Cursor a,
                                                 Cursor b, Cursor c, const Fill& fill) {
    a.place -= ghost_rows * a.step;
    c.place -= ghost_rows * c.step;
    const auto next = [&] { return a.next() * c.next(); };
    std::array<Lane, 5> f{0.0, next(), next(), next(), next()};
    fill([&] {
      f = {f[1], f[2], f[3], f[4], next()};
      return mul_add(f[3] - f[1], weights[3], mul_add(f[4] - f[0], weights[4], b.next()));
    });
  }

  /// Differences come before weights, which keeps rounding small. A row without weight may lie
  /// outside the column, and is not read.
  template <class Fill>
  COMPACTON_INLINE static void apply_stencil(const std::array<double, 5> weights, Cursor a,
                                             Cursor b, const Fill& fill) {
    std::array<int, 5> offsets{};
    for (int j = 0; j < 5; ++j) offsets[j] = weights[j] != 0 ? (j - 2) * a.step : 0;
    fill([&] {
      const double* place = a.place;
      const Lane centre = a.next();
      const auto rise = [&](int j) { return Lane::load(place + offsets[j]) - centre; };
      const Lane far = mul_add(rise(0), weights[0], rise(4) * weights[4]);
      const Lane near = mul_add(rise(1), weights[1], rise(3) * weights[3]);
      return mul_add(centre, weights[2], b.next()) + (near + far);
    });
  }

  Field<Lane> field_;
  int rows_;
};

}  // namespace compacton::kernels
