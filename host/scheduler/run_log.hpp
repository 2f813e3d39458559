// When a run is sampled and saved, with fixed steps and with adaptive ones.
#pragma once

#include <span>
#include <vector>

#include "host/cases/output_settings.hpp"
#include "host/diagnostics/recorder.hpp"
#include "kernels/backend.hpp"

namespace compacton {

/// Holds nothing that changes. Its arguments must outlive it.
class RunLog {
 public:
  RunLog(const RunSpec& run, const OutputSettings& output,
         const kernels::RunCoefficients& coefficients, std::span<const double> initial);

  const Recorder& recorder() const { return recorder_; }
  const Landing& landing() const { return recorder_.landing(); }
  double time_of(const kernels::Progress& progress, int age = 0) const;
  kernels::Stop next_stop(const kernels::Progress& progress) const;
  /// What `record` needs of the state.
  kernels::Handover needs(const kernels::Progress& progress, const Recording& recording) const;

  /// Records whatever fell due in the last step.
  void record(const kernels::RunState& state, Recording& into) const;
  /// Adds a row for the present state, and saves the newest `levels` levels.
  void close(const kernels::RunState& state, int levels, Recording& into) const;

 private:
  /// Something that is kept at times of the user's choice.
  struct Request {
    const std::vector<double>* times;
    void (*keep)(const Model&, const TimeLevel& level, Recording& into);
    std::vector<std::int64_t> steps = {};  ///< With adaptive steps, only the start.
  };

  bool wants_estimates(const kernels::Progress& progress, const Recording& recording) const;
  double next_time(double t) const;
  void record_between(const kernels::RunState& state, Recording& into) const;
  std::vector<double> step_to(double t, const kernels::RunState& state) const;
  static std::vector<double> interpolated_at(double t, const kernels::RunState& state);
  void sample(const TimeLevel& now, const kernels::RunState& state, Recording& into) const;

  bool is_companion_due(std::int64_t step) const;
  void record_at_step(const kernels::RunState& state, Recording& into) const;

  const RunSpec* run_;
  const Clock* clock_;
  const OutputSettings* output_;
  const kernels::RunCoefficients* coefficients_;
  std::vector<Request> requests_;
  Recorder recorder_;
  std::int64_t companion_stride_;  ///< In steps.
};

}  // namespace compacton
