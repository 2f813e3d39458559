// Takes the stages of any rule for E(u, u_t, t) = 0. A stage solves E(v, (v - base) / h, t) = 0.
//
// Outside, a state holds its fields one after the other, each in the order of the points.
#pragma once

#include "kernels/blocks/solver.hpp"
#include "kernels/stepping.hpp"

namespace compacton::kernels::blocks {

/// They have one reach.
struct Programs {
  Program stages;
  /// For u_t at a given u, with each constraint differentiated. A rule that starts from the old
  /// state's rate needs it, unless the weights of the rates never change.
  std::optional<Program> rates;
};

/// The coefficients must outlive it.
std::unique_ptr<Integrator> integrator_for(const Programs& programs, const RunCoefficients& run,
                                           const IntegratorOptions& options,
                                           Pivoting pivoting = Pivoting::none);

/// As `Stepping::redo_step`.
StepVerdict pivoted_step(const Programs& programs, const RunCoefficients& run, RunState& state,
                         StageValues* stages);

/// By Newton's method with pivoting, from `u`, solves E(v, (v - u) / h, t) = 0. False if that
/// fails, and then `u` is of no use.
bool solve_backward_step(const Program& program, double h, double t, std::vector<double>& u);

SteppingBytes stepping_bytes(std::int64_t points, int fields, int reach, const Rule& rule);

}  // namespace compacton::kernels::blocks
