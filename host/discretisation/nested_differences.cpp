#include "host/discretisation/nested_differences.hpp"

#include <algorithm>
#include <cmath>

#include "host/algebra/calculus.hpp"
#include "host/algebra/functions.hpp"

namespace compacton {
namespace {

using algebra::Expression;
using algebra::Symbol;

class NestedDifferences {
 public:
  using Node = ProgramBuilder::Node;
  static constexpr Node zero = ProgramBuilder::zero;

  /// A value on each row, with its slopes by u on the five points around.
  struct Linearised {
    Node value = zero;
    std::array<Node, 5> slopes{zero, zero, zero, zero, zero};
  };

  NestedDifferences(const Grid& grid, ProgramBuilder& builder) : grid_(grid), builder_(&builder) {}

  /// So many half cells from the row's own point.
  Linearised at(const Expression& terms, int halves) {
    Linearised sum;
    Expression plain;
    for (algebra::Term term : terms.terms()) {
      const auto derivative = std::ranges::find_if(
          term.factors, [](const algebra::Factor& factor) { return factor.atom->order > 0; });
      if (derivative == term.factors.end()) {
        plain += Expression(term);
        continue;
      }
      const Linearised inner = difference(*derivative->atom, halves);
      term.factors.erase(derivative);
      const Linearised factor = plain_at(Expression(term), halves);
      add_multiple(factor.value, inner, sum);
      add_multiple(inner.value, {zero, factor.slopes}, sum);
    }
    add_multiple(builder_->constant(1), plain_at(plain, halves), sum);
    return sum;
  }

 private:
  void add_multiple(Node factor, const Linearised& part, Linearised& sum) {
    const auto add = [&](Node one, Node& total) {
      if (one != zero && factor != zero) total = builder_->multiply_add(factor, one, total);
    };
    add(part.value, sum.value);
    for (int j = 0; j < 5; ++j) add(part.slopes[j], sum.slopes[j]);
  }

  Linearised difference(const algebra::Atom& derivative, int halves) {
    const Expression& inner = derivative.arguments[0];
    const int order = derivative.order;
    // In (h u)_x it is h u that is continuous, so a face takes the mean of that.
    const bool averages =
        (halves + order) % 2 != 0 && inner.uses(algebra::unknowns) && !inner.uses(algebra::slopes);
    Linearised sum;
    double weight = std::pow(-grid_.dx(), -order) / (averages ? 2 : 1);
    for (int k = 0; k <= order; ++k) {
      for (const int side : averages ? std::vector{-1, 1} : std::vector{0})
        add_multiple(builder_->constant(weight), at(inner, halves + 2 * k - order + side), sum);
      weight *= -static_cast<double>(order - k) / (k + 1);
    }
    return sum;
  }

  Stencil weights_for(int order, int halves) const {
    const bool is_face = halves % 2 != 0;
    const int shift = (halves - (is_face ? 1 : 0)) / 2;
    Stencil weights{};
    for (int j = 0; j < 5; ++j) {
      const double weight = (is_face ? at_faces : at_points)[order][j];
      if (weight != 0) weights.at(j + shift) = weight * std::pow(grid_.dx(), -order);
    }
    return weights;
  }

  Linearised plain_at(const Expression& terms, int halves) {
    const Expression moved = Expression(Symbol::x) + halves * grid_.dx() / 2;
    const Expression on_ring =
        grid_.origin + algebra::call("mod", {moved - grid_.origin, grid_.length});
    const Expression here =
        halves == 0
            ? terms
            : substituted(terms, Symbol::x,
                          Expression(algebra::Atom{algebra::Atom::Kind::bracket, {on_ring}}));
    ProgramBuilder::Inputs inputs(algebra::highest_derivative + 1, ProgramBuilder::u);
    for (int order = halves == 0 ? 1 : 0; order <= algebra::highest_derivative; ++order) {
      if (here.uses(just(algebra::derivative_of_u(order))))
        inputs[order] = builder_->stencil(weights_for(order, halves), order == 0 ? 1 : 0,
                                          kernels::Rows::own, ProgramBuilder::u);
    }
    Linearised result{builder_->value_of(here, inputs)};
    for (int order = 0; order <= algebra::highest_derivative; ++order) {
      const Expression slope = partial_derivative(here, algebra::derivative_of_u(order));
      if (slope.is_zero()) continue;
      Linearised weights;
      std::ranges::transform(weights_for(order, halves), weights.slopes.begin(),
                             [this](double weight) { return builder_->constant(weight); });
      add_multiple(builder_->value_of(slope, inputs), weights, result);
    }
    return result;
  }

  Grid grid_;
  ProgramBuilder* builder_;
};

}  // namespace

ProgramBuilder::Node add_nested_differences(const Expression& terms, const Grid& grid,
                                            ProgramBuilder& builder) {
  const auto [value, slopes] = NestedDifferences(grid, builder).at(terms, 0);
  for (int j = 0; j < 5; ++j) {
    kernels::Slope slope{};
    slope.weights[j] = 1;
    if (slopes[j] != ProgramBuilder::zero) builder.add_slope(slopes[j], slope);
  }
  return value;
}

}  // namespace compacton
