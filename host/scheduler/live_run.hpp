// The host's side of a run that a backend is advancing: samples, checkpoints and the verdict.
#pragma once

#include <string>
#include <vector>

#include "host/machine/stopwatch.hpp"
#include "host/scheduler/job.hpp"
#include "host/scheduler/run_log.hpp"
#include "kernels/stepping.hpp"

namespace compacton {

class LiveRun final : public kernels::Task {
 public:
  LiveRun(RunSpec run, Job& job);

  const RunSpec& spec() const { return run_; }
  double work_left() const { return run_.cost() * (1 - share_reported_); }
  void set_backend(std::string name) { backend_ = std::move(name); }

  const kernels::RunCoefficients& coefficients() const override { return coefficients_; }
  kernels::RunState& state() override { return now_.state; }
  kernels::Stop next_stop(const kernels::Progress& progress) const override {
    return log_->next_stop(progress);
  }
  kernels::Handover pause(const kernels::Progress& progress, kernels::Arrival arrival) override;
  kernels::Next receive(kernels::Arrival arrival) override;

 private:
  Verdict failure(const kernels::StepVerdict& found) const;
  void finish(Verdict verdict);
  /// The work done since the last call.
  double work_since(const kernels::Progress& progress);

  RunSpec run_;
  Job* job_;
  std::string backend_ = "cpu";

  kernels::RunCoefficients coefficients_{};
  std::optional<RunLog> log_;
  Checkpoint now_;
  double share_reported_ = 0;
  bool checkpoint_due_ = false;
  Stopwatch since_checkpoint_;
};

}  // namespace compacton
