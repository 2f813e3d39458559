// Norms of the difference between two fields on one grid.
#pragma once

#include "host/domain/field_view.hpp"

namespace compacton {

struct Distance {
  double max = 0;
  double x_of_max = not_applicable;
  double l1 = 0;
  double l2 = 0;
};

/// The two may hold several fields. At each point those that both have count as one vector.
inline Distance distance_between(const FieldView& field, std::span<const double> other) {
  const auto size = static_cast<std::int64_t>(std::min(field.u.size(), other.size()));
  Distance distance;
  std::int64_t farthest = 0;
  for (std::int64_t m = 0; m < field.grid.points; ++m) {
    double gap = std::abs(field.u[m] - other[m]);
    for (std::int64_t k = m + field.grid.points; k < size; k += field.grid.points)
      gap = std::hypot(gap, field.u[k] - other[k]);
    const double weight = field.is_an_end(m) && !field.grid.is_lattice ? 0.5 : 1;
    distance.l1 += weight * gap;
    distance.l2 += weight * gap * gap;
    if (gap > distance.max) {
      distance.max = gap;
      farthest = m;
    }
  }
  const double dx = field.grid.dx();
  return {distance.max, distance.max > 0 ? field.grid.x(farthest) : not_applicable,
          distance.l1 * dx, std::sqrt(distance.l2 * dx)};
}

}  // namespace compacton
