// A field on its ring, which can be read past both ends and between points.
#pragma once

#include <cmath>
#include <span>

#include "compacton/result.hpp"

namespace compacton {

struct Crest {
  double position, height;
};

struct FieldView {
  Grid grid;
  std::span<const double> u;

  double operator[](std::int64_t m) const { return u[grid.wrapped(m)]; }

  /// In units of dx from the origin.
  double index_of(double x) const { return (x - grid.origin) / grid.dx(); }

  double onto_ring(double x) const {
    return x - grid.length * std::floor((x - grid.origin) / grid.length);
  }

  /// The Lagrange polynomial through the nearest `Points` values. Exact at a grid point.
  template <int Points>
  double at(double x) const {
    const double index = index_of(x);
    if (std::abs(index - std::round(index)) < 1e-9) return (*this)[std::llround(index)];
    const auto first = static_cast<std::int64_t>(std::floor(index)) + 1 - Points / 2;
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
    const double slope = ((*this)[m + 1] - (*this)[m - 1]) / 2;
    const double bend = (*this)[m + 1] - 2 * (*this)[m] + (*this)[m - 1];
    const double offset = bend == 0 ? 0 : -slope / bend;
    return {onto_ring(grid.x(m) + offset * grid.dx()), (*this)[m] + slope * offset / 2};
  }
};

}  // namespace compacton
