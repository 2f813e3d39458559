#include "host/discretisation/term_rows.hpp"

#include <algorithm>
#include <cmath>

#include "host/algebra/calculus.hpp"
#include "host/discretisation/cell_means.hpp"
#include "host/discretisation/nested_differences.hpp"
#include "host/discretisation/program_builder.hpp"

namespace compacton {
namespace {

using algebra::derivative_of_u;
using algebra::Expression;
using algebra::highest_derivative;
using algebra::Symbol;
using kernels::Rows;
using Node = ProgramBuilder::Node;

Stencil scaled(Stencil weights, double factor) {
  for (double& weight : weights) weight *= factor;
  return weights;
}

/// A lone term's number goes into the weights, which spares the kernels a multiplication.
std::pair<double, Expression> with_number_apart(const Expression& expression) {
  if (expression.terms().size() != 1) return {1, expression};
  return {expression.terms()[0].coefficient,
          Expression(algebra::Term{1, expression.terms()[0].factors})};
}

class Compiler {
 public:
  Compiler(const Stencils& stencils, const Grid& grid)
      : stencils_(&stencils), grid_(grid), dx_(grid.dx()) {}

  kernels::Program compile(const SortedTerms& terms) {
    // Sources go first, so that their sum need not be taken again in each iteration.
    for (const bool wants_u : {false, true}) {
      for (int order = 0; order <= highest_derivative; ++order) {
        const auto [with_u, source] = split_terms(terms.pointwise[order], algebra::unknowns);
        const Expression& part = wants_u ? with_u : source;
        if (!part.is_zero()) add_pointwise(part, order);
      }
    }
    if (!terms.flux.is_zero())
      add_flux(substituted(terms.flux, Symbol::x, Expression(Symbol::x) + dx_ / 2));
    if (has_derivative(terms.rest)) {
      sum_ = builder_.add(sum_, add_nested_differences(terms.rest, grid_, builder_));
    } else if (!terms.rest.is_zero()) {
      add_rest(terms.rest);
    }
    return builder_.finish(sum_);
  }

 private:
  Stencil over_dx(const Stencil& weights, int order) const {
    return scaled(weights, std::pow(dx_, -order));
  }

  void add_slope(const Expression& slope, const ProgramBuilder::Inputs& inputs,
                 kernels::Slope use) {
    if (slope.is_zero()) return;
    const auto [number, rest] = with_number_apart(slope);
    use.weights = scaled(use.weights, number);
    builder_.add_slope(builder_.value_of(rest, inputs), use);
  }

  void add_pointwise(const Expression& function, int order) {
    const Stencil weights =
        order == 0 ? stencils_->mass : over_dx(stencils_->derivative[order - 1], order);
    const auto [number, rest] = with_number_apart(function);
    const Node values = builder_.value_of(rest, {ProgramBuilder::u});
    sum_ =
        builder_.stencil(scaled(weights, number), order == 0 ? number : 0, Rows::own, values, sum_);
    add_slope(partial_derivative(function, Symbol::u), {ProgramBuilder::u}, {{}, 1, 0, weights});
  }

  ProgramBuilder::Inputs differences_for(const Expression& expression,
                                         const std::array<Stencil, 5>& table, Rows rows) {
    ProgramBuilder::Inputs inputs(table.size(), ProgramBuilder::u);
    for (int order = rows == Rows::own ? 1 : 0; order <= highest_derivative; ++order) {
      if (expression.uses(just(derivative_of_u(order))))
        inputs[order] = builder_.stencil(over_dx(table[order], order), order == 0 ? 1 : 0, rows,
                                         ProgramBuilder::u);
    }
    return inputs;
  }

  void add_flux(const Expression& flux) {
    const ProgramBuilder::Inputs inputs = differences_for(flux, at_faces, Rows::faces);
    const Node values = builder_.value_of(flux, inputs);
    sum_ = builder_.stencil(over_dx({0, -1, 1, 0, 0}, 1), 0, Rows::own, values, sum_);
    for (int order = 0; order < highest_derivative; ++order) {
      const Expression slope = partial_derivative(flux, derivative_of_u(order));
      const Stencil ahead = over_dx(at_faces[order], order + 1);
      add_slope(slope, inputs, {{}, 0, 0, ahead});
      add_slope(slope, inputs, {{}, 0, -1, {-ahead[1], -ahead[2], -ahead[3], -ahead[4], 0}});
    }
  }

  void add_rest(const Expression& rest) {
    const ProgramBuilder::Inputs inputs = differences_for(rest, at_points, Rows::own);
    const Node values = builder_.value_of(rest, inputs);
    sum_ = builder_.add(sum_, values);
    for (int order = 0; order <= highest_derivative; ++order)
      add_slope(partial_derivative(rest, derivative_of_u(order)), inputs,
                {{}, 0, 0, over_dx(at_points[order], order)});
  }

  const Stencils* stencils_;
  Grid grid_;
  double dx_;
  ProgramBuilder builder_;
  Node sum_ = ProgramBuilder::zero;
};

enum class Site { point, face };

/// With u and its differences over every `stride`-th point. Those near the ends mean nothing.
algebra::Points points_on(const Grid& grid, const Piece& piece, Site site, int stride) {
  const std::ptrdiff_t size = std::ssize(piece.u);
  const double step = stride * grid.dx();
  algebra::Points points{std::vector<double>(size), piece.t};
  for (std::ptrdiff_t i = 0; i < size; ++i)
    points.x[i] = grid.x(grid.wrapped(piece.first + i)) + (site == Site::face ? step / 2 : 0);
  for (int order = 0; order <= highest_derivative; ++order) {
    const Stencil weights =
        scaled((site == Site::face ? at_faces : at_points)[order], std::pow(step, -order));
    std::vector<double>& values = points.u[order];
    values.assign(piece.u.begin(), piece.u.end());
    for (std::ptrdiff_t i = 2 * stride; i + 2 * stride < size; ++i) {
      if (order > 0) values[i] = 0;
      for (int j = 0; j < 5; ++j)
        values[i] += weights[j] * (piece.u[i + (j - 2) * stride] - piece.u[i]);
    }
  }
  return points;
}

}  // namespace

kernels::Program program_for(const SortedTerms& terms, const Stencils& stencils, const Grid& grid) {
  const auto with_cells_of = [&](double width) {
    kernels::Program program =
        Compiler(stencils, grid).compile(terms.with_each([width](const Expression& part) {
          return with_cell_means(part, width);
        }));
    program.origin = grid.origin;
    program.length = grid.length;
    return program;
  };
  try {
    return with_cells_of(grid.dx());
  } catch (const algebra::AlgebraError&) {
    return with_cells_of(0);  // With so many jumps, there is room for point values alone.
  }
}

std::vector<double> second_order_terms(const SortedTerms& terms, const Grid& grid,
                                       const Piece& piece, int stride) {
  std::vector<double> sum(piece.u.size());
  if (!terms.rest.is_zero())
    sum = values_at(expanded(terms.rest), points_on(grid, piece, Site::point, stride));
  if (terms.flux.is_zero()) return sum;
  const std::vector<double> flux =
      values_at(terms.flux, points_on(grid, piece, Site::face, stride));
  for (std::size_t i = stride; i < sum.size(); ++i)
    sum[i] += (flux[i] - flux[i - stride]) / (stride * grid.dx());
  return sum;
}

TermSizes sizes_of(const SortedTerms& terms, const algebra::Points& points, double dx) {
  const auto largest = [&](const Expression& part) {
    return largest_size(values_at(part, points));
  };
  TermSizes sizes;
  const auto add = [&](const Expression& expression, int outer) {
    if (expression.is_zero()) return;
    sizes.values += largest(expression) * std::pow(2 / dx, outer);
    for (int inner = 0; inner <= highest_derivative; ++inner) {
      if (expression.uses(just(derivative_of_u(inner))))
        sizes.slopes += largest(partial_derivative(expression, derivative_of_u(inner))) *
                        std::pow(2 / dx, outer + inner);
    }
  };
  for (int order = 0; order <= highest_derivative; ++order) add(terms.pointwise[order], order);
  add(terms.flux, 1);
  add(expanded(terms.rest), 0);
  return sizes;
}

}  // namespace compacton
