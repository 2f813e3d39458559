#include "host/problem/equation.hpp"

#include <algorithm>

namespace compacton {

double LinearTerms::linear_growth_rate() const {
  const double by_viscosity = nu < 0 ? std::min(nu * nu / (4 * mu), -nu / kappa) : 0;
  return std::max(0.0, by_viscosity - (kappa > 0 ? std::min(damping, 0.0) : damping));
}

SortedTerms Equation::all_terms() const {
  SortedTerms terms = own_terms();
  const std::array linear{damping, -c0, -nu, 0.0, mu};
  for (std::size_t order = 0; order < linear.size(); ++order)
    terms.pointwise[order] += linear[order] * algebra::Expression(algebra::Symbol::u);
  return terms;
}

}  // namespace compacton
