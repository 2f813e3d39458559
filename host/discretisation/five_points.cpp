#include "host/discretisation/five_points.hpp"

#include <cmath>

#include "host/discretisation/blocks/on_blocks.hpp"
#include "host/discretisation/cell_means.hpp"
#include "host/discretisation/rules.hpp"

namespace compacton {
namespace {

using algebra::Expression;
using kernels::FluxForm;

/// From how the error of a long wave falls as it gets longer.
int order_of(const Stencils& stencils, int derivative) {
  const auto error = [&](double theta) {
    return compacton::symbols_at(stencils, theta)[derivative - 1] / std::pow(theta, derivative) - 1;
  };
  return 2 * static_cast<int>(std::lround(std::log2(std::abs(error(0.4) / error(0.2))) / 2));
}

std::string derivative_text(const Expression& function, int order) {
  const std::string subscript = order > 0 ? "_" + std::string(order, 'x') : "";
  const bool is_linear = (function / algebra::Symbol::u).number().has_value();
  return is_linear || order == 0 ? text_of(function) + subscript
                                 : "(" + text_of(function) + ")" + subscript;
}

/// K(l,p), whose powers of u go through the scheme's own stencils.
class PowerRows final : public FivePoints {
 public:
  using FivePoints::FivePoints;

  double cost(const kernels::Rule& rule) const override {
    const bool has_one_power = law_->l == law_->p && law_->a2 == 0 && !rule.averages_flux;
    return 1 + 0.7 * (!has_one_power ? 2 : law_->p == 2 && law_->flux == FluxKind::power ? 0 : 1);
  }

 private:
  double fill_own_terms(const Grid& grid, const StateScale& /*initial*/,
                        kernels::RunCoefficients& run) const override {
    const auto& [p, l, a, b, flux, a2, l2, stiffness] = *law_;
    const double dx = grid.dx();
    // A linear dispersion joins the linear terms, which spares a flux. Not on the finest grids,
    // where only differencing before weighting keeps its rounding small.
    const bool folds = !run.rule.averages_flux && law_->has_linear_dispersion() &&
                       std::abs(b) <= 1e6 * std::pow(dx, 3);
    const bool is_stored = run.rule.averages_flux || a2 != 0;
    const FluxForm form = is_stored                           ? FluxForm::stored
                          : l != p && !folds                  ? FluxForm::two_powers
                          : l == 2 && flux == FluxKind::power ? FluxForm::quadratic
                                                              : FluxForm::one_power;
    const Stencil& first = stencils_.derivative[0];
    const Stencil& third = stencils_.derivative[2];
    run.fluxes.form = form;
    run.fluxes.powers = {law_->power(kernels::has_one_flux(form) ? l : p), law_->power(l),
                         law_->power(l2)};
    run.fluxes.weights = {1, is_stored ? a : 1, a2};
    const double linear = folds ? b : 0;
    run.equation.flux = {{{b - linear, dx * dx * dx, {third[3], third[4]}},
                          {is_stored ? 1 : a, dx, {first[3], first[4]}}}};
    return linear;
  }
};

}  // namespace

double frequency_of(const Equation& equation, const std::array<double, 4>& symbols, double dx,
                    double level) {
  const auto [convection, dispersion] = equation.small_wave(level);
  return ((convection - equation.c0) * symbols[0] / dx - dispersion * symbols[2] / (dx * dx * dx)) /
         (1 + equation.kappa * symbols[1] / (dx * dx));
}

std::shared_ptr<const Discretisation> on_five_points(
    const std::shared_ptr<const Equation>& equation, const Stencils& stencils, KeyValues& values) {
  if (equation->system || rule_named(values.text("rule")).table.is_explicit())
    return std::make_shared<OnBlocks>(*equation, widened(stencils), values);
  const PowerLaw* law = equation->power_law();
  if (law != nullptr && !law->stiffness) return std::make_shared<PowerRows>(equation, stencils);
  values.require("rule", !rule_named(values.text("rule")).table.averages_flux,
                 "averages powers of u, and so serves only the terms of K(l,p), without forcing or "
                 "a sponge. Use midpoint.");
  return (law != nullptr ? with_hamiltonian_rows : with_program_rows)(equation, stencils, values);
}

void FivePoints::fill(const Grid& grid, const StateScale& initial,
                      kernels::RunCoefficients& run) const {
  const double dispersion = fill_own_terms(grid, initial, run);
  const LinearTerms& linear = *equation_;
  const auto& [first, second, third, fourth] = stencils_.derivative;
  const double dx = grid.dx();
  const double dx2 = dx * dx;
  for (int k = 0; k < 5; ++k) {
    run.equation.mass[k] = stencils_.mass[k] - linear.kappa * second[k] / dx2;
    run.equation.even[k] = linear.mu * fourth[k] / (dx2 * dx2) - linear.nu * second[k] / dx2 +
                           linear.damping * stencils_.mass[k];
    run.equation.odd[k] = dispersion * third[k] / (dx2 * dx) - linear.c0 * first[k] / dx;
  }
  run.equation.damping = linear.damping;
  run.inverse_mass_norm = inverse_mass_norm(stencils_);
}

Lineariser FivePoints::lineariser(const System& system, const Grid& grid) const {
  return lineariser_on(widened(stencils_), system, grid);
}

std::vector<DiscreteTerm> FivePoints::description() const {
  const SortedTerms own = equation_->own_terms().with_each(
      [](const Expression& part) { return with_cell_means(part, 0); });
  const std::array linear{equation_->damping, -equation_->c0, -equation_->nu, 0.0, equation_->mu};
  const std::array letters{"F", "A", "B", "C", "D"};
  const std::string by_stencil = "by the scheme's stencil ";
  std::vector<DiscreteTerm> terms;
  if (equation_->kappa != 0)
    terms.push_back({derivative_text(Expression(algebra::Symbol::u) * -equation_->kappa, 2) + "t",
                     by_stencil + "B", order_of(stencils_, 2)});
  for (int order = 0; order <= algebra::highest_derivative; ++order) {
    for (const Expression& function :
         {own.pointwise[order], Expression(algebra::Symbol::u) * linear[order]}) {
      if (!function.is_zero())
        terms.push_back({derivative_text(function, order), by_stencil + letters[order],
                         order > 0 ? order_of(stencils_, order) : 0});
    }
  }
  if (!own.flux.is_zero())
    terms.push_back({derivative_text(own.flux, 1), "as a flux on the cells' faces", 2});
  if (!own.rest.is_zero()) terms.push_back({text_of(own.rest), "by centred differences", 2});
  return terms;
}

}  // namespace compacton
