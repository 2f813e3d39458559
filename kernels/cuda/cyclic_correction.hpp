// cuSPARSE solves open systems with one right-hand side. Without its last two unknowns s a ring is
// open, and the rest is y0 - y1 s0 - y2 s1: three open solves. Its last two rows then give s.
#pragma once

#include "kernels/cuda/launches.hpp"

namespace compacton::kernels::cuda {

inline constexpr int solves_per_ring = 3;

/// Fills one row of one open system. Copy c of ring r is open system `c * batch.count + r`.
COMPACTON_INLINE void open_ring(const SystemBatch& batch, const Interleaved& open,
                                std::int64_t at) {
  const std::int64_t row = at / open.count;
  const std::int64_t copy = at % open.count / batch.count;
  const std::int64_t source = at % batch.count * batch.size + row;
  double rhs = copy == 0 ? batch.rhs[source] : 0;
  for (int k = 0; k < 5; ++k) {
    const std::int64_t column = (row + k - 2 + batch.size) % batch.size;
    const double entry = batch.bands[k][source];
    open.columns[k][at] = column < open.size ? entry : 0;
    if (copy > 0 && column == open.size + copy - 1) rhs = entry;
  }
  open.columns[5][at] = rhs;
}

/// Returns one unknown of one ring, once the open systems are solved.
COMPACTON_INLINE double close_ring_at(const SystemBatch& batch, const Interleaved& open,
                                      std::int64_t ring, std::int64_t row) {
  // An unknown as terms[0] - terms[1] s0 - terms[2] s1.
  const auto term = [&](std::int64_t unknown, int copy) {
    if (unknown >= open.size) return unknown == open.size + copy - 1 ? -1.0 : 0.0;
    return open.columns[5][unknown * open.count + copy * batch.count + ring];
  };
  std::array<std::array<double, solves_per_ring>, 2> last_rows{};
  for (int r = 0; r < 2; ++r) {
    const std::int64_t source = ring * batch.size + open.size + r;
    last_rows[r][0] = -batch.rhs[source];
    for (int k = 0; k < 5; ++k) {
      for (int copy = 0; copy < solves_per_ring; ++copy) {
        last_rows[r][copy] +=
            batch.bands[k][source] * term((open.size + r + k - 2) % batch.size, copy);
      }
    }
  }
  const std::array<double, solves_per_ring>& a = last_rows[0];
  const std::array<double, solves_per_ring>& b = last_rows[1];
  const double determinant = a[1] * b[2] - a[2] * b[1];
  const double s0 = (a[0] * b[2] - a[2] * b[0]) / determinant;
  const double s1 = (a[1] * b[0] - a[0] * b[1]) / determinant;
  return term(row, 0) - term(row, 1) * s0 - term(row, 2) * s1;
}

}  // namespace compacton::kernels::cuda
