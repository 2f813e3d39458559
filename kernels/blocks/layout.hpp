// Where each point of a field lives. A column holds the eight stretches side by side, with copies
// of their neighbours' points above and below, so a stencil reads whole rows.
#pragma once

#include <memory>
#include <utility>

#include "kernels/blocks/program.hpp"

namespace compacton::kernels::blocks {

/// Zeroed, and aligned to a row.
class Buffer {
 public:
  explicit Buffer(std::size_t size);
  Buffer(Buffer&&) = default;
  double* data() const { return data_; }

 private:
  std::vector<double> room_;
  double* data_;
};

/// With ends, the first `reach` points lie above the first stretch, in the place of its copies.
class Layout {
 public:
  explicit Layout(const Program& program);

  std::int64_t points() const { return points_; }
  std::int64_t length(int stretch) const { return shortest_ + (stretch < longer_ ? 1 : 0); }
  std::int64_t shortest() const { return shortest_; }
  /// A shorter stretch has a copy in its last row.
  std::int64_t rows() const { return length(0); }
  /// Of a stretch's row 0.
  std::int64_t first_point(int stretch) const;

  /// These count numbers from the start of a column.
  std::ptrdiff_t column_size() const { return (rows() + 2 * reach_) * stretches; }
  std::ptrdiff_t row_zero() const { return reach_ * stretches; }
  std::ptrdiff_t place(std::int64_t point) const;

  void write(const double* values, double* column) const;
  void read(const double* column, double* values) const;
  void refresh_copies(double* column) const {
    for (const auto& [from, to] : copies_) column[to] = column[from];
  }

 private:
  std::int64_t points_;
  int reach_, above_;
  std::int64_t shortest_, longer_;
  std::vector<std::pair<std::ptrdiff_t, std::ptrdiff_t>> copies_;
};

}  // namespace compacton::kernels::blocks
