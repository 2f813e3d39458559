#include "host/problem/problem.hpp"

#include <algorithm>

namespace compacton {

double LinearTerms::linear_growth_rate() const {
  const double by_viscosity = nu < 0 ? std::min(nu * nu / (4 * mu), -nu / kappa) : 0;
  return std::max(0.0, by_viscosity - (kappa > 0 ? std::min(damping, 0.0) : damping));
}

void add_second_order_error(const Stencils& stencils, std::span<const double> fine,
                            std::span<const double> coarse, std::span<double> error) {
  const std::size_t margin = (fine.size() - error.size()) / 2;
  for (std::size_t i = margin; i + margin < fine.size(); ++i) {
    double exact = 0;
    for (int k = 0; k < 5; ++k)
      exact += stencils.mass[k] * (4 * fine[i + k - 2] - coarse[i + k - 2]);
    error[i - margin] += fine[i] - exact / 3;
  }
}

double Equation::frequency_with(const Stencils& stencils, double dx, double theta,
                                double convection, double dispersion) const {
  const std::array<double, 4> symbols = symbols_at(stencils, theta);
  return ((convection - c0) * symbols[0] / dx - dispersion * symbols[2] / (dx * dx * dx)) /
         (1 + kappa * symbols[1] / (dx * dx));
}

}  // namespace compacton
