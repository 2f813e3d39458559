#include "kernels/lapack/folded_band.hpp"

#include <algorithm>

// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
void dgbtrf_(const int* m, const int* n, const int* kl, const int* ku, double* ab, const int* ldab,
             int* ipiv, int* info);
void dgbtrs_(const char* trans, const int* n, const int* kl, const int* ku, const int* nrhs,
             const double* ab, const int* ldab, const int* ipiv, double* b, const int* ldb,
             int* info, std::size_t trans_length);
}
// NOLINTEND(readability-identifier-naming)

namespace compacton::kernels::lapack {

FoldedBand::FoldedBand(std::int64_t size, int reach)
    : size_(static_cast<int>(size)),
      side_diagonals_(2 * reach),
      band_rows_(6 * reach + 1),
      band_(band_rows_ * size),
      folded_values_(size),
      pivots_(size) {}

std::int64_t FoldedBand::folded(std::int64_t index) const {
  return 2 * index < size_ ? 2 * index : 2 * (size_ - 1 - index) + 1;
}

void FoldedBand::clear() {
  std::fill(band_.begin(), band_.end(), 0.0);
}

void FoldedBand::add(std::int64_t row, std::int64_t column, double entry) {
  band_[folded(column) * (band_rows_ - 1) + 2 * side_diagonals_ + folded(row)] += entry;
}

void FoldedBand::add_row(std::int64_t row, const std::array<double, 5>& entries) {
  for (int k = 0; k < 5; ++k) add(row, (row + k - 2 + 2 * std::int64_t{size_}) % size_, entries[k]);
}

bool FoldedBand::factorise() {
  int info = 0;
  dgbtrf_(&size_, &size_, &side_diagonals_, &side_diagonals_, band_.data(), &band_rows_,
          pivots_.data(), &info);
  return info == 0;
}

void FoldedBand::solve(std::span<double> values, Side side) {
  for (std::int64_t i = 0; i < size_; ++i) folded_values_[folded(i)] = values[i];
  const int one = 1;
  int info = 0;
  dgbtrs_(side == Side::plain ? "N" : "T", &size_, &side_diagonals_, &side_diagonals_, &one,
          band_.data(), &band_rows_, pivots_.data(), folded_values_.data(), &size_, &info, 1);
  for (std::int64_t i = 0; i < size_; ++i) values[i] = folded_values_[folded(i)];
}

}  // namespace compacton::kernels::lapack
