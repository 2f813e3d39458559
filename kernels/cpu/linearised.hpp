// What a tangent step needs of the CPU: the stages of a step, their Jacobians, and lasting factors.
#pragma once

#include <algorithm>
#include <span>

#include "kernels/cpu/ring_storage.hpp"
#include "kernels/stepping.hpp"
#include "kernels/system_batch.hpp"

namespace compacton::kernels::cpu {

/// One run, a step at a time. It takes the same steps as a backend, to the bit.
class WatchedRun {
 public:
  /// The coefficients must outlive it.
  WatchedRun(const RunCoefficients& run, const RunState& start, InstructionSet instructions);
  WatchedRun(const WatchedRun&) = delete;
  WatchedRun& operator=(const WatchedRun&) = delete;

  /// False if the run has become unstable.
  bool step();
  /// For the next adaptive step.
  void limit_step(double dt) { progress_.control.dt = std::min(progress_.control.dt, dt); }
  const Progress& progress() const { return progress_; }
  RunState state() const;

  // Of the last step.
  double dt() const { return dt_; }
  const std::vector<double>& before() const { return before_; }
  const std::vector<double>& after() const { return after_; }
  const StageValues& stages() const { return stages_; }

 private:
  const RunCoefficients* run_;
  Progress progress_;
  double dt_ = 0;
  std::vector<double> before_, after_;
  StageValues stages_;
  std::unique_ptr<Integrator> integrator_;
};

/// In ring order. Band k multiplies the point at offset k - 2.
using Bands = std::array<std::vector<double>, 5>;

class Lineariser {
 public:
  Lineariser(const RunCoefficients& run, InstructionSet instructions);

  /// The Jacobian of `op` at `v`. A rule that averages fluxes takes them from there to `partner`.
  void jacobian(const Operator& op, std::span<const double> v, std::span<const double> partner,
                double t, Bands& bands);

 private:
  const RunCoefficients* run_;
  RingStorage storage_;
};

std::unique_ptr<FactoredBatch> make_factored_batch(InstructionSet instructions);

}  // namespace compacton::kernels::cpu
