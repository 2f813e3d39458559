// Where the tiles of a ring lie, and a pass over them by one thread or by a team.
#pragma once

#include "kernels/cpu/kernel_set.hpp"
#include "kernels/cpu/separator_board.hpp"

namespace compacton::kernels::cpu {

/// The tiles of a ring, each named by its first stretch.
template <class Lane>
class Tiles {
 public:
  static constexpr int group = stretches_in_group(Lane::stride);

  Tiles(const RingMemory& memory, int columns)
      : memory_(memory),
        rows_(memory.partition.rows()),
        column_size_(memory.partition.column_size()),
        long_stretches_(memory.partition.long_stretches()),
        stretch_size_(columns * (rows_ + 2 * ghost_rows)) {}

  int stretches() const { return memory_.partition.stretches; }
  bool keeps_factors() const { return cpu::keeps_factors(memory_.partition); }
  std::ptrdiff_t column_size() const { return column_size_; }
  SeparatorBoard<Lane> board() const { return {memory_.board, stretches()}; }

  StretchShape<Lane> shape(int first) const {
    Lane index = 0.0;
    for (int lane = 0; lane < Lane::stride; ++lane) index.value[lane] = lane;
    return {rows_, larger(index + static_cast<double>(first + 1 - long_stretches_), 0.0)};
  }
  double* row_zero(int first) const {
    return memory_.columns + first * stretch_size_ + std::ptrdiff_t{ghost_rows} * Lane::stride;
  }
  Factors<Lane> factors(int first, double* scratch) const {
    const std::ptrdiff_t size = factor_lanes(rows_);
    return {keeps_factors() ? memory_.factors + first * size : scratch + first % group * size,
            rows_};
  }

  /// The worst of `visit(first, scratch)` over the groups, each named by its first stretch.
  template <class Visit>
  Norms for_each(const Visit& visit) const {
    const auto work = [](const void* context, int first_group, int end_group, double* scratch) {
      const Visit& own = *static_cast<const Visit*>(context);
      Norms norms{};
      for (int index = first_group; index < end_group; ++index) {
        const Norms next = own(index * group, scratch);
        norms = index == first_group ? next : worse(norms, next);
      }
      return norms;
    };
    if (memory_.team == nullptr) return work(&visit, 0, stretches() / group, memory_.factors);
    return run_pass(*memory_.team, {work, &visit}, memory_.factors);
  }

 private:
  RingMemory memory_;
  std::ptrdiff_t rows_;
  std::ptrdiff_t column_size_;
  int long_stretches_;
  std::ptrdiff_t stretch_size_;
};

}  // namespace compacton::kernels::cpu
