// Says how each term of a run's equation is discretised.
#include <cmath>

#include "host/cases/sweep_contents.hpp"
#include "host/problem/cell_means.hpp"

namespace compacton {
namespace {

using algebra::Expression;

/// From how the error of a long wave falls as it gets longer.
int order_of(const Stencils& stencils, int derivative) {
  const auto error = [&](double theta) {
    return symbols_at(stencils, theta)[derivative - 1] / std::pow(theta, derivative) - 1;
  };
  return 2 * static_cast<int>(std::lround(std::log2(std::abs(error(0.4) / error(0.2))) / 2));
}

std::string derivative_text(const Expression& function, int order) {
  const std::string subscript = order > 0 ? "_" + std::string(order, 'x') : "";
  const bool is_linear = (function / algebra::Symbol::u).number().has_value();
  return is_linear || order == 0 ? text_of(function) + subscript
                                 : "(" + text_of(function) + ")" + subscript;
}

}  // namespace

std::vector<DiscreteTerm> Sweep::discretisation(std::size_t run) const {
  const Model model = contents_->run(run).model;
  const Equation& equation = *model.equation;
  const SortedTerms own =
      equation.terms().with_each([](const Expression& part) { return with_cell_means(part, 0); });
  const std::array linear{equation.damping, -equation.c0, -equation.nu, 0.0, equation.mu};
  const std::array stencils{"F", "A", "B", "C", "D"};
  const std::string by_stencil = "by the scheme's stencil ";
  std::vector<DiscreteTerm> terms;
  if (equation.kappa != 0)
    terms.push_back({derivative_text(Expression(algebra::Symbol::u) * -equation.kappa, 2) + "t",
                     by_stencil + "B", order_of(model.stencils, 2)});
  for (int order = 0; order <= algebra::highest_derivative; ++order) {
    for (const Expression& function :
         {own.pointwise[order], Expression(algebra::Symbol::u) * linear[order]}) {
      if (!function.is_zero())
        terms.push_back({derivative_text(function, order), by_stencil + stencils[order],
                         order > 0 ? order_of(model.stencils, order) : 0});
    }
  }
  if (!own.flux.is_zero())
    terms.push_back({derivative_text(own.flux, 1), "as a flux on the cells' faces", 2});
  if (!own.rest.is_zero()) terms.push_back({text_of(own.rest), "by centred differences", 2});
  return terms;
}

}  // namespace compacton
