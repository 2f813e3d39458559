// Finds a built-in equation in sorted terms. Terms without u are left aside.
#pragma once

#include "host/problem/lagrangian_equation.hpp"

namespace compacton {

/// Moves the terms with a constant coefficient of u into `linear`, unless that would be ill-posed
/// alone.
void take_linear_terms(SortedTerms& terms, LinearTerms& linear);

std::optional<PowerLaw> as_power_law(const SortedTerms& terms);
/// However its dispersion is multiplied out.
std::optional<LagrangianLaw> as_lagrangian(const SortedTerms& terms);

}  // namespace compacton
