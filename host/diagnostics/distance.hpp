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

inline Distance distance_between(const FieldView& field, std::span<const double> other) {
  Distance distance;
  std::int64_t farthest = 0;
  for (std::int64_t m = 0; m < field.grid.points; ++m) {
    const double gap = std::abs(field.u[m] - other[m]);
    distance.l1 += gap;
    distance.l2 += gap * gap;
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
