// The host's side of a run that a backend is advancing: samples, checkpoints and the verdict.
#pragma once

#include <string>
#include <vector>

#include "host/machine/stopwatch.hpp"
#include "host/scheduler/job.hpp"

namespace compacton {

class LiveRun final : public kernels::Task {
 public:
  LiveRun(RunSpec run, Job& job, std::string backend);

  const kernels::RunCoefficients& coefficients() const override { return coefficients_; }
  kernels::RunState& state() override { return now_.state; }
  std::int64_t stop_after(std::int64_t step) const override;
  kernels::Handover pause(const kernels::Progress& progress, kernels::Arrival arrival) override;
  kernels::Next receive(kernels::Arrival arrival) override;

 private:
  bool is_sample(std::int64_t step) const;
  bool needs_estimates(const kernels::Progress& progress) const;
  void record();
  void sample(bool with_estimates);
  void keep_snapshot(int age);
  void finish(Verdict verdict);
  double cost_of(std::int64_t steps) const;

  RunSpec run_;
  Job* job_;
  std::string backend_;
  std::vector<std::int64_t> snapshot_steps_;
  kernels::RunCoefficients coefficients_{};
  std::optional<Recorder> recorder_;
  Checkpoint now_;
  std::int64_t step_reported_ = 0;
  bool checkpoint_due_ = false;
  Stopwatch since_checkpoint_;
};

}  // namespace compacton
