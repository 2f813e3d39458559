// The equation as a policy of the stage sweeps. A policy gives the `flux` of each term at a point,
// and one row of the Jacobian (`linearise`), from `stored_columns` that `store_fluxes` fills.
#pragma once

#include "kernels/lagrangian_flux.hpp"
#include "kernels/power_flux.hpp"
#include "kernels/program_flux.hpp"
#include "kernels/stored_flux.hpp"

namespace compacton::kernels {

template <class Visit>
COMPACTON_INLINE auto with_one_flux(FluxForm form, Visit visit) {
  return form == FluxForm::quadratic ? visit(QuadraticFlux{}) : visit(OnePowerFlux{});
}

template <class Visit>
COMPACTON_INLINE auto with_two_fluxes(FluxForm form, Visit visit) {
  if (form == FluxForm::two_powers) return visit(TwoPowerFlux{});
  if (form == FluxForm::program) return visit(ProgramFlux{});
  return form == FluxForm::lagrangian ? visit(LagrangianFlux{}) : visit(StoredFlux{});
}

/// Calls `visit` with the policy of a form. Every backend picks its sweeps through these.
template <class Visit>
auto with_flux(FluxForm form, Visit visit) {
  return has_one_flux(form) ? with_one_flux(form, visit) : with_two_fluxes(form, visit);
}

}  // namespace compacton::kernels
