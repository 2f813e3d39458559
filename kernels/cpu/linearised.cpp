#include "kernels/cpu/linearised.hpp"

#include "kernels/band_rows.hpp"
#include "kernels/cpu/float_mode.hpp"
#include "kernels/stage_sweeps.hpp"

namespace compacton::kernels::cpu {
namespace {

class CpuFactors final : public FactoredBatch {
 public:
  explicit CpuFactors(InstructionSet instructions) : instructions_(instructions) {}

  void factorise(const SystemBatch& batch) override {
    if (batch.size != size_ || batch.count != std::ssize(systems_)) systems_.clear();
    size_ = batch.size;
    while (std::ssize(systems_) < batch.count)
      systems_.emplace_back(size_, stretches_for(size_, RingPartition::cpu), lasting_columns,
                            instructions_);
    const FlushDenormals mode;
    for (std::int64_t index = 0; index < batch.count; ++index) {
      RingStorage& system = systems_[index];
      for (int band = 0; band < 5; ++band) system.write(band, batch.column(band, index));
      system.kernels().factorise(system.memory());
    }
  }

  void solve(const double* rhs, double* solutions) override {
    const FlushDenormals mode;
    for (std::int64_t index = 0; index < std::ssize(systems_); ++index) {
      RingStorage& system = systems_[index];
      system.write(rhs_column, rhs + index * size_);
      system.kernels().solve_factored(system.memory());
      system.read(rhs_column, solutions + index * size_);
    }
  }

 private:
  InstructionSet instructions_;
  std::int64_t size_ = 0;
  std::vector<RingStorage> systems_;
};

}  // namespace

WatchedRun::WatchedRun(const RunCoefficients& run, const RunState& start,
                       InstructionSet instructions)
    : run_(&run),
      progress_(start.progress),
      before_(start.levels[0].size()),
      after_(start.levels[0]),
      integrator_(stepping_of(run).start(run, {instructions, nullptr, &stages_})) {
  integrator_->load(start);
}

RunState WatchedRun::state() const {
  RunState state{progress_, {}};
  state.levels.fill(after_);
  integrator_->store(level_count, state);
  return state;
}

bool WatchedRun::step() {
  before_.swap(after_);
  if (integrator_->advance({progress_.step + 1}, progress_) == Arrival::stuck) {
    RunState stuck = state();
    if (stepping_of(*run_).redo_step(*run_, stuck, &stages_).cause != Cause::none) return false;
    progress_ = stuck.progress;
    integrator_->load(stuck);
  }
  integrator_->read(level_column(progress_.step, 0), after_.data());
  const auto& times = progress_.control.times;
  dt_ = run_->is_adaptive()             ? times[0] - times[1]
        : progress_.step == run_->steps ? run_->last_dt
                                        : run_->dt;
  return true;
}

int jacobian_columns(const RunCoefficients& run) {
  return jacobian_partner + state_columns(run) - run.rule.slots;
}

Lineariser::Lineariser(const RunCoefficients& run, InstructionSet instructions)
    : run_(&run), storage_(run.points, run.stretches, jacobian_columns(run), instructions) {}

void Lineariser::jacobian(const Operator& op, std::span<const double> v,
                          std::span<const double> partner, double t, Bands& bands) {
  const FlushDenormals mode;
  storage_.write(jacobian_state, v.data());
  if (run_->rule.averages_flux) storage_.write(jacobian_partner, partner.data());
  storage_.kernels().jacobian(storage_.memory(), *run_, op, t);
  for (int band = 0; band < 5; ++band) {
    bands[band].resize(v.size());
    storage_.read(band, bands[band].data());
  }
}

std::unique_ptr<FactoredBatch> make_factored_batch(InstructionSet instructions) {
  return std::make_unique<CpuFactors>(instructions);
}

}  // namespace compacton::kernels::cpu
