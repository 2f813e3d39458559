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
class Cut {
 public:
  explicit Cut(const Program& program);

  constexpr std::int64_t points() const { return points_; }
  constexpr std::int64_t length(int stretch) const {
    return shortest_ + (stretch < longer_ ? 1 : 0);
  }
  constexpr std::int64_t shortest() const { return shortest_; }
  /// A shorter stretch has a copy in its last row.
  constexpr std::int64_t rows() const { return length(0); }
  /// Of a stretch's row 0.
  constexpr std::int64_t first_point(int stretch) const {
    return above_ + stretch * shortest_ + (stretch < longer_ ? stretch : longer_);
  }
  /// These count numbers from the start of a column.
  constexpr std::ptrdiff_t column_size() const { return (rows() + 2 * reach_) * stretches; }
  constexpr std::ptrdiff_t row_zero() const { return reach_ * stretches; }
  constexpr std::ptrdiff_t place(std::int64_t point) const {
    int stretch = stretches - 1;
    while (stretch > 0 && first_point(stretch) > point) --stretch;
    return row_zero() + (point - first_point(stretch)) * stretches + stretch;
  }

 protected:
  std::int64_t points_;
  int reach_, above_;
  std::int64_t shortest_, longer_;
};

struct Copy {
  std::ptrdiff_t from, to;
};

class Layout : public Cut {
 public:
  explicit Layout(const Program& program);

  void write(const double* values, double* column) const;
  void read(const double* column, double* values) const;
  const std::vector<Copy>& copies() const { return copies_; }

 private:
  std::vector<Copy> copies_;
};

}  // namespace compacton::kernels::blocks
