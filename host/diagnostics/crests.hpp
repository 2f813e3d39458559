// Extremes that lie between the points of a grid.
#pragma once

#include "host/domain/field_view.hpp"

namespace compacton {

/// `side` is 1 for a maximum, and -1 for a minimum.
double extreme_on_grid(const FieldView& field, double side);

/// The same between the points, except on a lattice.
double sharp_extreme(const FieldView& field, double side);

/// The point whose parabola reaches farthest to that side.
std::int64_t highest_crest(const FieldView& field, double side);

/// The share of its height below which a wave's tail is left out of its centroid. That cut moves
/// the centroid by less than this share of a cell, and a lattice has no finer cells.
inline double faintest_tail(const Grid& grid) {
  return grid.is_lattice ? 1e-14 : 1e-6;
}

/// Of the wave that rises from `background` to this crest. It ends on each side where it dies out,
/// or at a trough. Only what stands above the higher of those two ends counts.
double centroid_of(const FieldView& field, Crest crest, double background);

/// Where a climb from x ends.
Crest crest_near(const FieldView& field, double x, double side);

/// Newton's method on the polynomial through eight points. A crest that is not smooth stays as it
/// is.
Crest sharpened(const FieldView& field, Crest crest);

}  // namespace compacton
