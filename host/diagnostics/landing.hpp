// Steps that land on the times at which the equation jumps or kinks. The host takes them, so every
// backend gives the same bits.
#pragma once

#include <vector>

#include "host/model/model.hpp"
#include "kernels/stepping.hpp"

namespace compacton {

/// Times count from the start of the run. No step comes closer to a switch than a margin of some
/// tens of roundings, so each stage sees the side of its own step.
///
/// A kick that is shorter than dt would be one step on every grid, and no refinement would show its
/// error. So in an interval that is brief beside the others, fixed steps shrink in proportion.
class Landing {
 public:
  explicit Landing(const Model& model);

  std::size_t switches() const { return times_.size(); }
  /// A longer fixed step would take some interval whole, so that its error could not be measured.
  double longest_step() const { return longest_step_; }

  /// Of the first switch that is not yet behind t, or t itself within a brief interval. It is huge
  /// if there is none.
  double barrier_after(double t) const;
  /// Whether a step between these times would meet one.
  bool is_within(double from, double to) const;

  /// Takes the step that a backend has left because of the barrier. A fixed step keeps its length,
  /// and is taken in pieces. An adaptive one ends at the switch.
  kernels::StepVerdict take_step(const kernels::RunCoefficients& run,
                                 kernels::RunState& state) const;

  /// In equal steps near `run.dt` between one switch and the next, or in adaptive ones. It counts
  /// its iterations in `effort`. If it fails, `u` is of no use. It fails too if one interval takes
  /// more than `most_steps` adaptive steps.
  kernels::StepVerdict advance(const kernels::RunCoefficients& run, double from, double to,
                               std::vector<double>& u, kernels::Progress& effort,
                               std::int64_t most_steps = INT64_MAX) const;

 private:
  double switch_after(double t) const;
  /// The share of dt that a step has in the interval around t.
  double step_share_at(double t) const;

  std::shared_ptr<const Discretisation> discretisation_;
  Grid grid_;
  Clock clock_;
  std::vector<double> times_;
  double margin_;
  double brief_;  ///< An interval is brief if it is shorter.
  double longest_step_ = HUGE_VAL;
};

}  // namespace compacton
