// A cyclic band matrix, factorised by LAPACK with partial pivoting. In the order
// 0, N-1, 1, N-2, ... it is an ordinary band of twice the width.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace compacton::kernels::lapack {

class FoldedBand {
 public:
  /// It has `reach` diagonals on each side.
  explicit FoldedBand(std::int64_t size, int reach = 2);

  void clear();
  void add(std::int64_t row, std::int64_t column, double entry);
  /// Adds the entries at offsets -2 to +2. In a ring of under five they share columns.
  void add_row(std::int64_t row, const std::array<double, 5>& entries);
  /// False if a pivot is exactly zero.
  bool factorise();

  enum class Side { plain, transposed };
  /// Replaces a right-hand side by the solution.
  void solve(std::span<double> values, Side side = Side::plain);

  static constexpr std::int64_t bytes_per_unknown(std::int64_t reach = 2) {
    return (6 * reach + 2) * std::int64_t{sizeof(double)} + std::int64_t{sizeof(int)};
  }

 private:
  std::int64_t folded(std::int64_t index) const;

  int size_;
  int side_diagonals_, band_rows_;  ///< Pivoting fills in one more side.
  std::vector<double> band_;
  std::vector<double> folded_values_;
  std::vector<int> pivots_;
};

}  // namespace compacton::kernels::lapack
