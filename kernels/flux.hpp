// The equation as a policy of the stage sweeps. A policy gives one row of the grid operator
// (`apply`) and of its Jacobian (`linearise`), from `stored_columns` that `refresh` fills.
#pragma once

#include "kernels/lagrangian_flux.hpp"
#include "kernels/power_flux.hpp"
#include "kernels/stored_flux.hpp"

namespace compacton::kernels {

/// Calls `visit` with the policy of a form. Every backend picks its kernel through this.
template <class Visit>
auto with_flux(FluxForm form, Visit visit) {
  switch (form) {
    case FluxForm::quadratic:
      return visit(QuadraticFlux{});
    case FluxForm::one_power:
      return visit(OnePowerFlux{});
    case FluxForm::two_powers:
      return visit(TwoPowerFlux{});
    case FluxForm::lagrangian:
      return visit(LagrangianFlux{});
    default:
      return visit(StoredFlux{});
  }
}

}  // namespace compacton::kernels
