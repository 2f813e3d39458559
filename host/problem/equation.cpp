#include "host/problem/equation.hpp"

#include <algorithm>

namespace compacton {

double LinearTerms::linear_growth_rate() const {
  const double by_viscosity = nu < 0 ? std::min(nu * nu / (4 * mu), -nu / kappa) : 0;
  return std::max(0.0, by_viscosity - (kappa > 0 ? std::min(damping, 0.0) : damping));
}

const Fields& Equation::fields() const {
  static const Fields lone;
  return system ? system->fields : lone;
}

const TypedEquation* Equation::typed() const {
  return system ? &system->typed : text ? &text->rewriting->typed : nullptr;
}

Roughness Equation::roughness() const {
  return text ? text->roughness : system ? system->roughness : Roughness::none;
}

SortedTerms Equation::all_terms() const {
  SortedTerms terms = own_terms();
  const std::array linear{damping, -c0, -nu, 0.0, mu};
  for (std::size_t order = 0; order < linear.size(); ++order)
    terms.pointwise[order] += linear[order] * algebra::Expression(algebra::Symbol::u);
  return terms;
}

}  // namespace compacton
