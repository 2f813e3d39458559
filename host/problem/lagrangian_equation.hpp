// L(r,s) and the PT-symmetric compactons.
#pragma once

#include "host/problem/power_law.hpp"

namespace compacton {

/// H = integral of alpha/(m-1) u^s u_x^m - focusing u^r/(r(r-1)).
struct LagrangianLaw {
  double r, s, m, alpha;
  FluxKind flux;
  double focusing = 1;
};

std::shared_ptr<Equation> lagrangian_equation(const LinearTerms& linear, const LagrangianLaw& law);

}  // namespace compacton
