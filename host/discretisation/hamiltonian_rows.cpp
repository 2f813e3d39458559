// Dispersion as the gradient of a discrete Hamiltonian, which docs/method.md derives.
#include <cmath>

#include "host/discretisation/five_points.hpp"

namespace compacton {
namespace {

class HamiltonianRows final : public FivePoints {
 public:
  using FivePoints::FivePoints;

  double cost(const kernels::Rule& /*rule*/) const override { return 1 + 0.7 * 2; }

 private:
  double fill_own_terms(const Grid& grid, const StateScale& initial,
                        kernels::RunCoefficients& run) const override {
    const Stencil& first = stencils_.derivative[0];
    run.fluxes = {.form = kernels::FluxForm::lagrangian,
                  .powers = {law_->power(law_->p), law_->power(law_->l), law_->power(law_->l2)},
                  .weights = {8 * std::pow(initial.steepness, m_ - 2) / law_->p, 1, 0},
                  .density = law_->power(s_),
                  .slope_power = static_cast<int>(m_)};
    run.equation.flux = {{{-alpha_, std::pow(grid.dx(), m_ + 1), {0.5, 0}},
                          {law_->a, grid.dx(), {first[3], first[4]}}}};
    return 0;
  }

  void add_own_truncation(const Grid& grid, const Piece& piece,
                          std::span<double> error) const override {
    const std::span<const double> u = piece.u;
    std::vector<double> density(u.size());
    for (std::size_t i = 0; i < u.size(); ++i) density[i] = law_->lower_power(u[i], s_ + 1);
    add_second_order_error(dispersion_of(u, density, 1, grid.dx()),
                           dispersion_of(u, density, 2, grid.dx()), error);
  }

  /// On the grid of every `stride`-th point.
  std::vector<double> dispersion_of(std::span<const double> u, std::span<const double> density,
                                    int stride, double dx) const {
    const std::ptrdiff_t size = std::ssize(u);
    const int m = static_cast<int>(m_);
    const auto cell = [&, mean = 1 / (s_ + 1), share = 1.0 / (m - 1)](std::ptrdiff_t left,
                                                                      double own) {
      const double step = u[left + stride] - u[left];
      double sum = (density[left + stride] * u[left + stride] - density[left] * u[left]) * mean +
                   own * step * share;
      for (int factor = 2; factor < m; ++factor) sum *= step;
      return sum;
    };
    std::vector<double> gradient(size);
    for (std::ptrdiff_t i = 2; i + 2 < size; ++i)
      gradient[i] = cell(i, density[i]) - cell(i - stride, density[i]);
    const double scale = alpha_ / (2 * std::pow(stride * dx, m + 1));
    std::vector<double> term(size);
    for (std::ptrdiff_t i = 4; i + 4 < size; ++i)
      term[i] = scale * (gradient[i + stride] - gradient[i - stride]);
    return term;
  }

  double s_ = law_->stiffness->s, m_ = law_->stiffness->m, alpha_ = law_->stiffness->alpha;
};

}  // namespace

std::shared_ptr<const Discretisation> with_hamiltonian_rows(
    const std::shared_ptr<const Equation>& equation, const Stencils& stencils,
    KeyValues& /*values*/) {
  return std::make_shared<HamiltonianRows>(equation, stencils);
}

}  // namespace compacton
