#include "kernels/blocks/stepper.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "kernels/blocks/placed_run.hpp"
#include "kernels/blocks/team_stepper.hpp"
#include "kernels/cpu/float_mode.hpp"
#include "kernels/lapack/folded_band.hpp"

namespace compacton::kernels::blocks {
namespace {

bool needs_rates(const Programs& programs, const Rule& rule) {
  return programs.rates && (rule.is_explicit() || rule.stage[0].has_old_fluxes());
}

/// States in the host's memory.
class OwnStates {
 public:
  OwnStates(const Program& program, const Passes& passes, int count)
      : layout(program),
        room_(count * program.fields * layout.column_size()),
        all{{passes, program.fields, program.reach},
            program.fields,
            layout.column_size(),
            room_.data()} {}

  void write_state(const double* u, double* state) const {
    for (int f = 0; f < all.fields; ++f)
      layout.write(u + f * layout.points(), state + f * layout.column_size());
  }

  void read_state(const double* state, double* u) const {
    for (int f = 0; f < all.fields; ++f)
      layout.read(state + f * layout.column_size(), u + f * layout.points());
  }

  const Layout layout;

 private:
  Buffer room_;

 public:
  const States<CoreTeam> all;
};

class BlockStepper final : public Integrator,
                           OwnStates,
                           public TeamStepper<BlockStepper, CoreTeam> {
 public:
  BlockStepper(const Programs& programs, const RunCoefficients& run,
               const IntegratorOptions& options, Pivoting pivoting)
      : OwnStates(programs.stages, passes_for(options.instructions), states_for(run.rule)),
        TeamStepper(all, run),
        stages_(options.stages),
        pivoting_(pivoting) {
    const Passes& passes = passes_for(options.instructions);
    if (!run.rule.is_explicit())
      solver_ = solver_for(equations.emplace(programs.stages, layout, passes), pivoting);
    if (!needs_rates(programs, run.rule)) return;
    rate_equations.emplace(*programs.rates, layout, passes);
    if (!programs.rates->gives_rates) rate_solver_ = solver_for(*rate_equations, pivoting);
  }

  void write(int column, const double* u) override { write_state(u, states_[column]); }
  void read(int column, double* u) const override { read_state(states_[column], u); }

  Arrival advance(Stop stop, Progress& progress) override {
    const cpu::FlushDenormals mode;
    return kernels::advance(*this, *run_, stop, progress);
  }

  const StepPlan& plan(const StepShape& shape) {
    dt_ = shape.dt;
    return plan_.on_host(*run_, shape);
  }

  void solve(double* update) const { solver_->solve(update); }
  void solve_for_rates(double* update) const { rate_solver_->solve(update); }

  /// Keeps where the best iterate fits worst, because later ones wander over the whole grid.
  void watch(const double* residuals, bool is_first) {
    if (pivoting_ == Pivoting::none) return;
    if (is_first) smallest_residual_ = HUGE_VAL;
    const double norm = states_.largest(residuals);
    overflowed_ = !std::isfinite(norm);
    if (!(norm < smallest_residual_ || std::isinf(smallest_residual_))) return;
    smallest_residual_ = norm;
    std::vector<double> values(states_.fields * run_->points);
    read_state(residuals, values.data());
    hardest_point_ = place_of_largest(values) % run_->points;
  }

  void tell_solved(const Stage& stage) const {
    if (stages_ == nullptr) return;
    StageValue& value = (*stages_)[stage.rule - run_->rule.stage.data()];
    const auto keep = [this](const double* state, std::vector<double>& into) {
      into.resize(states_.fields * run_->points);
      read_state(state, into.data());
    };
    const bool is_explicit = run_->rule.is_explicit();
    keep(slot(stage.step, is_explicit ? stage.rule->base : stage.rule->target), value.v);
    keep(is_explicit && !rate_solver_ ? rate_equations->residuals() : rates_, value.rate);
    if (rate_equations && stage.rule->has_old_fluxes()) keep(old_, value.old_rate);
    value.old_time = stage.old_time;
    value.time = stage.time;
  }

  /// Of the last stage. Only a pivoted stepper keeps its place.
  StepVerdict failure() const {
    return {overflowed_ ? Cause::non_finite : Cause::newton, hardest_point_};
  }

  std::optional<GridEquations> equations, rate_equations;

 private:
  StageValues* stages_;
  Pivoting pivoting_;
  std::unique_ptr<Solver> solver_, rate_solver_;
  KeptPlan plan_;
  double smallest_residual_ = 0;
  std::int64_t hardest_point_ = 0;
  bool overflowed_ = false;
};

}  // namespace

std::unique_ptr<Integrator> integrator_for(const Programs& programs, const RunCoefficients& run,
                                           const IntegratorOptions& options, Pivoting pivoting) {
  return std::make_unique<BlockStepper>(programs, run, options, pivoting);
}

const PlacedRun* place_run(const Programs& programs, const Rule& rule, Arena& arena) {
  const Layout layout(programs.stages);
  PlacedRun run{arena.numbers(states_for(rule) * programs.stages.fields * layout.column_size())};
  if (!rule.is_explicit())
    run.solver.emplace(run.equations.emplace(programs.stages, layout, arena), arena);
  if (needs_rates(programs, rule)) {
    run.rate_equations.emplace(*programs.rates, layout, arena);
    if (!programs.rates->gives_rates) run.rate_solver.emplace(*run.rate_equations, arena);
  }
  return arena.copy_of(std::vector{run}).data();
}

StepVerdict pivoted_step(const Programs& programs, const RunCoefficients& run, RunState& state,
                         StageValues* stages) {
  const cpu::FlushDenormals mode;
  BlockStepper stepper(programs, run, {InstructionSet::portable, nullptr, stages},
                       Pivoting::partial);
  stepper.load(state);
  const StepResult result = take_step_afresh(stepper, run, state.progress);
  std::vector<double> u(state.levels[0].size());
  stepper.read(level_column(state.progress.step, result == StepResult::accepted ? 0 : new_state),
               u.data());
  return verdict_on_redone_step(result, stepper.failure(), u, run.points, state);
}

bool solve_backward_step(const Program& program, double h, double t, std::vector<double>& u) {
  constexpr int most_iterations = 60;
  const cpu::FlushDenormals mode;
  const OwnStates own(program, portable_passes, 4);
  const States<CoreTeam>& states = own.all;
  double* v = states[0];
  double* base = states[1];
  double* rates = states[2];
  double* update = states[3];
  own.write_state(u.data(), v);
  own.write_state(u.data(), base);
  GridEquations equations(program, own.layout, portable_passes);
  const std::unique_ptr<Solver> solver = pivoted_solver(equations);
  equations.set_time(t);
  equations.weigh({1, 1 / h});
  double previous = HUGE_VAL;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    states.difference(1 / h, v, base, rates);
    equations.evaluate(v, rates);
    if (states.largest(equations.residuals()) == 0) break;
    solver->solve(update);
    states.add(v, 1, update, v);
    const double change = states.largest(update);
    const double size = states.largest(v);
    if (change <= 1e-13 * size || (change <= 1e-7 * size && 2 * change > previous)) break;
    if (std::isnan(size) || iteration + 1 == most_iterations) return false;
    previous = change;
  }
  own.read_state(v, u.data());
  return true;
}

SteppingBytes stepping_bytes(std::int64_t points, int fields, int reach, const Rule& rule) {
  const std::int64_t numbers = points * fields * std::int64_t{sizeof(double)};
  const std::int64_t states = rule.slots + 8;
  return {
      numbers * (states + 2 * (2 * fields * reach + 1)),
      numbers * (states + 2) +
          2 * points * fields * lapack::FoldedBand::bytes_per_unknown(fields * (reach + 1) - 1)};
}

}  // namespace compacton::kernels::blocks
