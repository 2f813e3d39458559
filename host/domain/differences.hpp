// A field's derivatives by plain differences, for whoever needs no more than their sizes and signs.
#pragma once

#include "host/algebra/evaluation.hpp"
#include "host/domain/field_view.hpp"

namespace compacton {

using Stencil = std::array<double, 5>;  ///< Offsets -2 to +2.

/// By order, all of second order in dx. A face lies between offsets 0 and 1.
inline constexpr std::array<Stencil, 5> at_points{{{0, 0, 1, 0, 0},
                                                   {0, -0.5, 0, 0.5, 0},
                                                   {0, 1, -2, 1, 0},
                                                   {-0.5, 1, 0, -1, 0.5},
                                                   {1, -4, 6, -4, 1}}};
inline constexpr std::array<Stencil, 5> at_faces{
    {{0, 0, 0.5, 0.5, 0}, {0, 0, -1, 1, 0}, {0, 0.5, -0.5, -0.5, 0.5}, {0, -1, 3, -3, 1}, {}}};

/// Successive points of a ring, from `first` on.
struct Piece {
  std::span<const double> u;
  std::int64_t first = 0;
  double t = 0;
};

/// Of those that are finite.
double largest_size(std::span<const double> values);

/// Some points of a field, with their differences. An empty field stands for a wave of height 1.
algebra::Points some_points_of(const FieldView& field, double t, std::int64_t most_points = 256);

/// Of the derivative at 0, from `count` values at `first`, `first` + 1, and so on.
std::vector<double> difference_weights(int order, double first, int count);

/// From `count` points, as well centred as the ends allow.
double derivative_at(const FieldView& field, std::int64_t m, int order, int count);
/// What the ends add to the plain sum of values, to make it an integral in units of dx. By
/// Gregory's rule, of sixth order. 0 on a ring or a lattice.
double sum_at_ends(const FieldView& field);

/// The one of largest size, with its sign. 0 if rounding could explain it.
double extreme_derivative(const FieldView& field, int order);

/// The centred difference of five successive values.
double difference_of(const std::array<double, 5>& values, int order, double dx);

/// For a field so many times as large.
algebra::Points scaled(algebra::Points points, double factor);

}  // namespace compacton
