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

/// The terms of the last two kinds, with differences over every `stride`-th point.
std::vector<double> second_order_terms(const SortedTerms& terms, const Grid& grid,
                                       const Piece& piece, int stride);

/// Bounds on the terms that cancel in a row: the sizes of the terms, and of their slopes.
struct TermSizes {
  double values = 0, slopes = 0;
};
TermSizes sizes_of(const SortedTerms& terms, const algebra::Points& points, double dx);

}  // namespace compacton
