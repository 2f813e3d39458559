// Where the tiles of a ring lie, and a pass over them by one thread or by several.
#pragma once

#include <array>

#include "kernels/cpu/reduced_system.hpp"

namespace compacton::kernels::cpu {

template <class Lane>
struct Tile {
  int first;  ///< Its first stretch.
  StretchShape<Lane> shape;
  double* row_zero;
  Factors<Lane> factors;
};

template <class Lane>
using Group = std::array<Tile<Lane>, tiles_in_step(Lane::stride)>;

template <class Lane>
class Tiles {
 public:
  Tiles(const RingMemory& memory, int columns)
      : memory_(memory),
        rows_(memory.partition.rows()),
        column_size_(memory.partition.column_size()),
        stretch_size_(columns * (rows_ + 2 * ghost_rows)),
        long_stretches_(memory.partition.long_stretches()),
        groups_(groups_of(memory.partition)),
        first_group_(group(0, memory.factors)) {}

  bool keeps_factors() const { return cpu::keeps_factors(memory_.partition); }
  std::ptrdiff_t column_size() const { return column_size_; }
  ReducedSystem<Lane> reduced() const { return {memory_.reduced, memory_.partition.stretches}; }

  /// The worst of `visit(group)` over the groups.
  template <class Visit>
  Norms for_each(const Visit& visit) const {
    if (groups_ == 1) return visit(first_group_);
    const auto range = [&](int first, int end, double* scratch) {
      Norms norms{};
      for (int index = first; index < end; ++index)
        norms = worse(norms, visit(group(index, scratch)));
      return norms;
    };
    return run_pass(memory_, range);
  }

  Tile<Lane> tile(int first, double* scratch) const {
    Lane stretch = 0.0;
    for (int lane = 0; lane < Lane::stride; ++lane) stretch.value[lane] = lane;
    const std::ptrdiff_t size = factor_lanes(rows_);
    double* factors = keeps_factors() ? memory_.factors + first * size
                                      : scratch + first % stretches_in_group(Lane::stride) * size;
    return {first,
            {rows_, larger(stretch + static_cast<double>(first + 1 - long_stretches_), 0.0)},
            memory_.columns + first * stretch_size_ + std::ptrdiff_t{ghost_rows} * Lane::stride,
            {factors, rows_}};
  }

 private:
  Group<Lane> group(int index, double* scratch) const {
    const int first = index * stretches_in_group(Lane::stride);
    if constexpr (tiles_in_step(Lane::stride) == 1) {
      return {tile(first, scratch)};
    } else {
      return {tile(first, scratch), tile(first + Lane::stride, scratch)};
    }
  }

  RingMemory memory_;
  std::ptrdiff_t rows_, column_size_, stretch_size_;
  int long_stretches_, groups_;
  Group<Lane> first_group_;  ///< On a small ring, finding it for each pass would show.
};

}  // namespace compacton::kernels::cpu
