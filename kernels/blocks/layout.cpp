#include "kernels/blocks/layout.hpp"

#include <algorithm>

namespace compacton::kernels::blocks {

Buffer::Buffer(std::size_t size) : room_(size + stretches) {
  void* start = room_.data();
  std::size_t bytes = room_.size() * sizeof(double);
  data_ = static_cast<double*>(
      std::align(stretches * sizeof(double), size * sizeof(double), start, bytes));
}

Cut::Cut(const Program& program)
    : points_(program.points),
      reach_(program.reach),
      above_(program.ends ? reach_ : 0),
      shortest_((points_ - above_) / stretches),
      longer_((points_ - above_) % stretches) {}

Layout::Layout(const Program& program) : Cut(program) {
  for (int stretch = 0; stretch < stretches; ++stretch) {
    for (std::int64_t row = -reach_; row < rows() + reach_; ++row) {
      if (row == 0) row = length(stretch);
      const std::int64_t point = first_point(stretch) + row;
      const std::ptrdiff_t from =
          place(program.ends ? std::min(point, points_ - 1) : (point + reach_ * points_) % points_);
      const std::ptrdiff_t to = row_zero() + row * stretches + stretch;
      if (from != to) copies_.push_back({from, to});
    }
  }
}

void Layout::write(const double* values, double* column) const {
  for (int stretch = 0; stretch < stretches; ++stretch) {
    const double* own = values + first_point(stretch);
    for (std::int64_t row = stretch == 0 ? -above_ : 0; row < length(stretch); ++row)
      column[row_zero() + row * stretches + stretch] = own[row];
  }
  for (const auto& [from, to] : copies_) column[to] = column[from];
}

void Layout::read(const double* column, double* values) const {
  for (int stretch = 0; stretch < stretches; ++stretch) {
    double* own = values + first_point(stretch);
    for (std::int64_t row = stretch == 0 ? -above_ : 0; row < length(stretch); ++row)
      own[row] = column[row_zero() + row * stretches + stretch];
  }
}

}  // namespace compacton::kernels::blocks
