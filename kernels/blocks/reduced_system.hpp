// The small block-tridiagonal system that joins the stretches.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "kernels/blocks/team.hpp"

namespace compacton::kernels::blocks {

enum class Corners { empty, filled };

/// Solves A x + c = 0, where each row of `matrix` is a whole row of A followed by c. `starts` has
/// the first unknown of each block, and then their number. It pivots within a block, and uses the
/// matrix up.
template <class Team>
COMPACTON_SHARED void solve_reduced(const Team& team, double* matrix, std::span<const int> starts,
                                    Corners corners, double* solution) {
  const int size = starts.back();
  const int blocks = static_cast<int>(starts.size()) - 1;
  const auto row = [=](std::ptrdiff_t index) { return matrix + index * (size + 1); };
  // A block meets only the next one, and on a ring the last.
  const auto near_end = [&](int block) { return starts[std::min(block + 2, blocks)]; };
  const auto far_start = [&](int block) {
    return corners == Corners::filled ? std::max(starts[blocks - 1], near_end(block)) : size;
  };

  for (int block = 0; block < blocks; ++block) {
    const int near = near_end(block);
    const int far = far_start(block);
    for (int k = starts[block]; k < starts[block + 1]; ++k) {
      double* pivot = row(k);
      const auto over_rest = [&](const auto& visit) {
        COMPACTON_ROW_BY_ROW
        for (int j = k + 1; j < near; ++j) visit(j);
        COMPACTON_ROW_BY_ROW
        for (int j = far; j <= size; ++j) visit(j);
      };
      once(team, [&] {
        int best = k;
        for (int i = k + 1; i < starts[block + 1]; ++i)
          best = ::fabs(row(i)[k]) > 4 * ::fabs(row(best)[k]) ? i : best;
        for (int j = k; j <= size && best != k; ++j)
          pivot[j] = std::exchange(row(best)[j], pivot[j]);
        const double scale = -1 / pivot[k];
        over_rest([&](int j) { pivot[j] *= scale; });
      });
      team.each(k + 1, near + size - far, [&](std::ptrdiff_t i) {
        double* __restrict__ other = row(i < near ? i : i - near + far);
        const double* __restrict__ known = pivot;
        const double factor = other[k];
        if (factor != 0) over_rest([&](int j) { other[j] += factor * known[j]; });
      });
    }
  }

  once(team, [&] {
    for (int block = blocks - 1; block >= 0; --block) {
      for (int k = starts[block + 1] - 1; k >= starts[block]; --k) {
        double sum = row(k)[size];
        for (int j = far_start(block); j < size; ++j) sum += row(k)[j] * solution[j];
        for (int j = near_end(block) - 1; j > k; --j) sum += row(k)[j] * solution[j];
        solution[k] = sum;
      }
    }
  });
}

}  // namespace compacton::kernels::blocks
