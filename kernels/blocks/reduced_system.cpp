#include "kernels/blocks/reduced_system.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/lane.hpp"

namespace compacton::kernels::blocks {

void solve_reduced(double* matrix, std::span<const int> starts, Corners corners, double* solution) {
  const int size = starts.back();
  const int blocks = static_cast<int>(starts.size()) - 1;
  const auto row = [=](int index) { return matrix + index * (size + 1); };
  // A block meets only the next one, and on a ring the last.
  const auto near_end = [&](int block) { return starts[std::min(block + 2, blocks)]; };
  const auto far_start = [&](int block) {
    return corners == Corners::filled ? std::max(starts[blocks - 1], near_end(block)) : size;
  };
  for (int block = 0; block < blocks; ++block) {
    const int near = near_end(block);
    const int far = far_start(block);
    for (int k = starts[block]; k < starts[block + 1]; ++k) {
      double* __restrict__ pivot = row(k);
      const auto over_rest = [&](const auto& visit) {
        COMPACTON_ROW_BY_ROW
        for (int j = k + 1; j < near; ++j) visit(j);
        COMPACTON_ROW_BY_ROW
        for (int j = far; j <= size; ++j) visit(j);
      };
      int best = k;
      for (int i = k + 1; i < starts[block + 1]; ++i)
        best = std::abs(row(i)[k]) > 4 * std::abs(row(best)[k]) ? i : best;
      if (best != k) std::swap_ranges(pivot + k, pivot + size + 1, row(best) + k);
      const double scale = -1 / pivot[k];
      over_rest([&](int j) { pivot[j] *= scale; });
      over_rest([&](int i) {
        if (i == size || row(i)[k] == 0) return;
        double* __restrict__ other = row(i);
        const double factor = other[k];
        over_rest([&](int j) { other[j] += factor * pivot[j]; });
      });
    }
  }
  for (int block = blocks - 1; block >= 0; --block) {
    for (int k = starts[block + 1] - 1; k >= starts[block]; --k) {
      double sum = row(k)[size];
      for (int j = far_start(block); j < size; ++j) sum += row(k)[j] * solution[j];
      for (int j = near_end(block) - 1; j > k; --j) sum += row(k)[j] * solution[j];
      solution[k] = sum;
    }
  }
}

}  // namespace compacton::kernels::blocks
