// Steps that land on the times at which the equation jumps or kinks. The host takes them, so every
// backend gives the same bits.
#pragma once

#include <vector>

#include "host/model/model.hpp"
#include "kernels/stepping.hpp"

namespace compacton {

/// Times count from the start of the run. No step comes closer to a switch than a margin of some
/// tens of roundings, so each stage sees the side of its own step.
class Landing {
 public:
  explicit Landing(const Model& model);

  /// Of the first switch that is not yet behind t. It is huge if there is none.
  double barrier_after(double t) const;
  /// Whether a step between these times would meet one.
  bool is_within(double from, double to) const;

  /// Takes the step that a backend has left because of the barrier. A fixed step keeps its length,
  /// and is taken in pieces. An adaptive one ends at the switch.
  kernels::StepVerdict take_step(const kernels::RunCoefficients& run,
                                 kernels::RunState& state) const;

  /// In equal steps near `run.dt` between one switch and the next, or in adaptive ones. It counts
  /// its iterations in `effort`. If it fails, `u` is of no use.
  kernels::StepVerdict advance(const kernels::RunCoefficients& run, double from, double to,
                               std::vector<double>& u, kernels::Progress& effort) const;

 private:
  double switch_after(double t) const;

  Clock clock_;
  std::vector<double> times_;
  double margin_;
};

}  // namespace compacton
