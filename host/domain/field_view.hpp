// A field on its grid, which can be read between points, and past the last: a ring goes round, and
// beyond an end the field stays as it is there.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "compacton/result.hpp"

namespace compacton {

struct Crest {
  double position, height;
};

/// Positions that differ by this are one place. With ends none do, so it lies far beyond them.
inline double circumference_of(const Grid& grid) {
  return grid.has_ends ? 1e6 * grid.length : grid.length;
}

/// Of a grid like this one, with so many cells.
template <class Number>
Number points_with(Number cells, const Grid& like) {
  return cells + (like.has_ends ? 1 : 0);
}

struct FieldView {
  Grid grid;
  std::span<const double> u;

  double operator[](std::int64_t m) const { return u[point_for(m)]; }

  std::int64_t point_for(std::int64_t m) const {
    if (m >= 0 && m < grid.points) return m;
    return grid.has_ends ? (m < 0 ? 0 : grid.points - 1) : grid.wrapped(m);
  }
  bool is_an_end(std::int64_t m) const { return grid.has_ends && (m == 0 || m == grid.cells()); }
  bool is_past_an_end(std::int64_t m) const { return grid.has_ends && (m < 0 || m >= grid.points); }
  /// The start of a stencil of `count` points, moved so that it passes no end.
  std::int64_t fitted(std::int64_t first, int count) const {
    return grid.has_ends ? std::max<std::int64_t>(0, std::min(first, grid.points - count)) : first;
  }

  /// In units of dx from the origin.
  double index_of(double x) const { return (x - grid.origin) / grid.dx(); }

  double onto_ring(double x) const {
    if (grid.has_ends) return std::clamp(x, grid.origin, grid.origin + grid.length);
    return x - grid.length * std::floor((x - grid.origin) / grid.length);
  }

  /// The Lagrange polynomial through the nearest `Points` values. Exact at a grid point.
  template <int Points>
  double at(double x) const {
    const double index = index_of(grid.has_ends ? onto_ring(x) : x);
    if (std::abs(index - std::round(index)) < 1e-9) return (*this)[std::llround(index)];
    const auto first =
        fitted(static_cast<std::int64_t>(std::floor(index)) + 1 - Points / 2, Points);
    double sum = 0;
    for (int i = 0; i < Points; ++i) {
      double term = (*this)[first + i];
      for (int j = 0; j < Points; ++j) {
        if (j != i) term *= (index - static_cast<double>(first + j)) / (i - j);
      }
      sum += term;
    }
    return sum;
  }

  /// The vertex of the parabola through an extreme point and its neighbours.
  Crest crest(std::int64_t m) const {
    if (is_an_end(m)) return {onto_ring(grid.x(m)), (*this)[m]};
    const double slope = ((*this)[m + 1] - (*this)[m - 1]) / 2;
    const double bend = (*this)[m + 1] - 2 * (*this)[m] + (*this)[m - 1];
    const double offset = bend == 0 ? 0 : -slope / bend;
    return {onto_ring(grid.x(m) + offset * grid.dx()), (*this)[m] + slope * offset / 2};
  }
};

}  // namespace compacton
