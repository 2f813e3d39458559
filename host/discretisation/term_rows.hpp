// Sorted terms on the grid: as a program for the kernels, and as values on the host.
#pragma once

#include <span>

#include "compacton/result.hpp"
#include "host/algebra/evaluation.hpp"
#include "host/discretisation/stencils.hpp"
#include "host/domain/field_view.hpp"
#include "host/problem/sorted_terms.hpp"
#include "kernels/program.hpp"

namespace compacton {

/// It gives the terms' sum, and the slopes that make its exact Jacobian.
kernels::Program program_for(const SortedTerms& terms, const Stencils& stencils, const Grid& grid);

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

/// The centred difference of five successive values.
double difference_of(const std::array<double, 5>& values, int order, double dx);

/// The terms of the last two kinds, with differences over every `stride`-th point.
std::vector<double> second_order_terms(const SortedTerms& terms, const Grid& grid,
                                       const Piece& piece, int stride);

/// Bounds on the terms that cancel in a row: the sizes of the terms, and of their slopes.
struct TermSizes {
  double values = 0, slopes = 0;
};
TermSizes sizes_of(const SortedTerms& terms, const algebra::Points& points, double dx);

}  // namespace compacton
