#include "host/model/equation.hpp"

#include <algorithm>

namespace compacton {

double LinearTerms::growth_rate() const {
  const double by_viscosity = nu < 0 ? std::min(nu * nu / (4 * mu), -nu / kappa) : 0;
  return std::max(0.0, by_viscosity - (kappa > 0 ? std::min(damping, 0.0) : damping));
}

}  // namespace compacton
