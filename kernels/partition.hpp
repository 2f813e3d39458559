// How a ring is cut into stretches, and where each stretch lies in memory.
//
// Stretches that are swept together form a tile, stored row by row. All stretches end on the same
// row; those one point shorter start on row 1. Each carries copies of the two points on either
// side, so it reads and writes nothing but its own memory.
#pragma once

#include <cstdint>

#include "compacton/hardware.hpp"
#include "kernels/lane.hpp"

namespace compacton::kernels {

inline constexpr int ghost_rows = 2;
inline constexpr int shortest_stretch = 4;
inline constexpr int fewest_points = 2 * shortest_stretch;

struct Partition {
  std::int64_t points;
  int stretches;  ///< A power of two, from 2.
  int tile_width;

  COMPACTON_INLINE std::ptrdiff_t rows() const {
    const std::ptrdiff_t full = (points + stretches - 1) / stretches;
    return full > shortest_stretch ? full : shortest_stretch + 1;
  }
  COMPACTON_INLINE int tiles() const { return (stretches + tile_width - 1) / tile_width; }
  COMPACTON_INLINE int long_stretches() const {
    return static_cast<int>(points - (rows() - 1) * stretches);
  }
  COMPACTON_INLINE bool is_short(int stretch) const { return stretch >= long_stretches(); }

  /// The point on row 0 of a stretch. For a short stretch that is a copy, and may be -1.
  COMPACTON_INLINE std::int64_t point_on_row_zero(int stretch) const {
    return stretch * (rows() - 1) + (is_short(stretch) ? long_stretches() - 1 : stretch);
  }

  /// Doubles in one column of one tile.
  COMPACTON_INLINE std::ptrdiff_t column_size() const {
    return (rows() + ghost_rows + ghost_rows) * tile_width;
  }

  /// Where row 0 of a stretch lies, in a buffer whose tiles hold `columns` columns each.
  COMPACTON_INLINE std::ptrdiff_t offset(int stretch, int column, int columns) const {
    const std::ptrdiff_t tile = stretch / tile_width;
    return (tile * columns + column) * column_size() + std::ptrdiff_t{ghost_rows} * tile_width +
           stretch % tile_width;
  }

  /// Fills one stretch, copies included, from values in ring order.
  COMPACTON_INLINE void scatter(int stretch, const double* ring, double* row_zero) const {
    std::int64_t point = (point_on_row_zero(stretch) - ghost_rows + points) % points;
    const std::ptrdiff_t end = rows() + ghost_rows;
    for (std::ptrdiff_t row = -ghost_rows; row < end; ++row) {
      row_zero[row * tile_width] = ring[point];
      if (++point == points) point = 0;
    }
  }

  COMPACTON_INLINE void gather(int stretch, const double* row_zero, double* ring) const {
    const std::int64_t start = point_on_row_zero(stretch);
    const std::ptrdiff_t end = rows();
    COMPACTON_TWO_ROWS
    for (std::ptrdiff_t row = is_short(stretch) ? 1 : 0; row < end; ++row)
      ring[start + row] = row_zero[row * tile_width];
  }
};

/// The largest power of two up to `wanted` that leaves every stretch long enough.
COMPACTON_INLINE int stretch_count(std::int64_t points, std::int64_t wanted) {
  std::int64_t count = 2;
  while (2 * count <= wanted && 2 * count * shortest_stretch <= points) count *= 2;
  return static_cast<int>(count);
}

/// Up to this size a ring fits the CPU's cache.
inline constexpr std::int64_t largest_cached_ring = 40'000;

/// A function of the size alone, so that a run's bits depend on neither its batch nor its worker.
COMPACTON_INLINE int stretches_for(std::int64_t points, RingPartition cut) {
  // Eight are swept together, so threads can share a ring from sixteen on.
  if (cut == RingPartition::cpu && points <= largest_cached_ring)
    return stretch_count(points, points < 6000 ? 8 : 16);
  if (cut == RingPartition::cpu) return stretch_count(points, points / 256);
  // At least a warp, and at most enough to fill a large device.
  const std::int64_t wanted = points / 12;
  return stretch_count(points, wanted < 32 ? 32 : wanted > 32768 ? 32768 : wanted);
}

}  // namespace compacton::kernels
