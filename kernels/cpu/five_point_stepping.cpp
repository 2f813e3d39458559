// The tuned kernels as a stepping, which is that of every run that has none of its own.
#include "kernels/cpu/float_mode.hpp"
#include "kernels/cpu/ring_storage.hpp"
#include "kernels/cpu/shared_run.hpp"
#include "kernels/lapack/pivoted_step.hpp"
#include "kernels/stage_sweeps.hpp"

namespace compacton::kernels {
namespace {

class FivePointIntegrator final : public Integrator {
 public:
  FivePointIntegrator(const RunCoefficients& run, const IntegratorOptions& options)
      : run_(&run),
        options_(options),
        storage_(run.points, run.stretches, state_columns(run), options.instructions) {
    if (options.stages != nullptr)
      storage_.listen({[](void* self, const Stage& stage) {
                         static_cast<FivePointIntegrator*>(self)->keep(stage);
                       },
                       this});
    if (options.helpers == nullptr || run.points < 2 * cpu::SharedRun::least_share) return;
    shared_ = std::make_shared<cpu::SharedRun>(storage_.memory().partition);
    storage_.share_with(shared_.get());
    options.helpers->open(shared_);
  }
  ~FivePointIntegrator() override {
    if (shared_) options_.helpers->close(shared_);
  }

  void write(int column, const double* u) override { storage_.write(column, u); }
  void read(int column, double* u) const override { storage_.read(column, u); }

  Arrival advance(Stop stop, Progress& progress) override {
    const cpu::FlushDenormals mode;
    return storage_.kernels().advance(storage_.memory(), *run_, stop, progress);
  }

 private:
  void keep(const Stage& stage) const {
    StageValue& value = (*options_.stages)[stage.rule - run_->rule.stage.data()];
    value.v.resize(run_->points);
    read(slot_column(stage.step, stage.rule->target), value.v.data());
    value.old_time = stage.old_time;
    value.time = stage.time;
  }

  const RunCoefficients* run_;
  IntegratorOptions options_;
  cpu::RingStorage storage_;
  std::shared_ptr<cpu::SharedRun> shared_;
};

class FivePointStepping final : public Stepping {
  std::unique_ptr<Integrator> start(const RunCoefficients& run,
                                    const IntegratorOptions& options) const override {
    return std::make_unique<FivePointIntegrator>(run, options);
  }
  StepVerdict redo_step(const RunCoefficients& run, RunState& state,
                        StageValues* stages) const override {
    return lapack::pivoted_step(run, state, stages);
  }
  SteppingBytes bytes(const RunCoefficients& run) const override {
    return {cpu::run_bytes(run), lapack::pivoted_step_bytes(run)};
  }
};

}  // namespace

const Stepping& stepping_of(const RunCoefficients& run) {
  static const FivePointStepping five_point;
  return run.own_stepping != nullptr ? *run.own_stepping : five_point;
}

}  // namespace compacton::kernels
