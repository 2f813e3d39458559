// The policy for a user's own equation. A program gives the sum of its terms, and their slopes.
#pragma once

#include "kernels/interpreter.hpp"
#include "kernels/operator_rows.hpp"

namespace compacton::kernels {

struct ProgramFlux : NoFlux {
  static constexpr int stored_columns = 0;  ///< The run says how many.

  /// Computes what depends on x alone. `stretch` is the lane's first.
  template <class Lane>
  COMPACTON_PASS static void set_up(const RunCoefficients& run, const Field<Lane> field,
                                    std::ptrdiff_t rows, int stretch) {
    const Program& program = *field.program;
    const Partition partition{run.points, rows == run.points ? 1 : run.stretches, Lane::stride};
    const double dx = program.length / static_cast<double>(run.points);
    const Column<Lane> x = field.stored(Program::x_column);
    for (int lane = 0; lane < (is_scalar_lane<Lane> ? 1 : Lane::stride); ++lane) {
      std::int64_t point = partition.point_on_row_zero(stretch + lane) - ghost_rows;
      COMPACTON_ROW_BY_ROW
      for (std::ptrdiff_t i = -ghost_rows; i < rows + ghost_rows; ++i, ++point) {
        const std::int64_t on_ring = point < 0            ? point + run.points
                                     : point < run.points ? point
                                                          : point - run.points;
        x.at(i)[lane] = ::fma(static_cast<double>(on_ring), dx, program.origin);
      }
    }
    const Interpreter<Lane> interpreter(field, rows);
    for (int k = 0; k < program.constants; ++k)
      interpreter.uniforms().set(Program::time_slot + 1 + k, program.constant[k]);
    interpreter.run(Phase::once);
  }

  template <class Lane>
  COMPACTON_INLINE static void set_time(const Field<Lane>& field, std::ptrdiff_t rows, double t) {
    const Interpreter<Lane> interpreter(field, rows);
    interpreter.uniforms().set(Program::time_slot, t);
    interpreter.run(Phase::each_stage);
  }

  template <class Lane>
  COMPACTON_INLINE static void store_fluxes(const RunCoefficients& /*run*/,
                                            const Field<Lane>& field, Column<Lane> /*old*/,
                                            std::ptrdiff_t rows) {
    Interpreter<Lane>(field, rows).run(Phase::each_iteration);
  }

  /// An operator weighs this with its first flux stencil's near weight.
  template <class Lane>
  COMPACTON_INLINE static Lane sum_of_terms(const Field<Lane>& field, std::ptrdiff_t i) {
    return field.stored(Program::result_column)[i];
  }

  template <class Lane>
  COMPACTON_INLINE static Row<Lane> linearise(const Operator& op, const Slopes& /*slopes*/,
                                              const Field<Lane>& field, Lane residual,
                                              std::ptrdiff_t i) {
    std::array<Lane, 5> sum{0.0, 0.0, 0.0, 0.0, 0.0};
    const Slope* slope = field.program->slope.data();
    const auto add_until = [&](const Slope* end, int spread) {
      COMPACTON_ROW_BY_ROW
      for (; slope != end; ++slope) {
        const Column<Lane> values{
            field.column_of(slope->values).at(i + (spread == 0 ? slope->offset : 0))};
        for (int j = 0; j < 5; ++j)
          sum[j] = mul_add(values[(j - 2) * spread], slope->weights[j], sum[j]);
      }
    };
    add_until(field.program->slope.data() + field.program->spread_slopes, 1);
    add_until(field.program->slope.data() + field.program->slopes, 0);
    const auto entry = [&](int j) { return mul_add(sum[j], op.flux[0].near, op.linear[j]); };
    return {entry(0), entry(1), entry(2), entry(3), entry(4), residual};
  }
};

}  // namespace compacton::kernels
