#include "kernels/blocks/stepper.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "kernels/blocks/field_scales.hpp"
#include "kernels/cpu/float_mode.hpp"
#include "kernels/lapack/folded_band.hpp"

namespace compacton::kernels::blocks {
namespace {

constexpr double no_number = std::numeric_limits<double>::quiet_NaN();

/// Whole states, and the arithmetic on them.
class States {
 public:
  States(const Program& program, const Passes& passes, int count)
      : layout(program),
        fields(program.fields),
        size(fields * layout.column_size()),
        passes_(&passes),
        room_(count * size) {}

  double* operator[](int index) const { return room_.data() + index * size; }

  void write(const double* u, double* state) const {
    for (int f = 0; f < fields; ++f)
      layout.write(u + f * layout.points(), state + f * layout.column_size());
  }
  void read(const double* state, double* u) const {
    for (int f = 0; f < fields; ++f)
      layout.read(state + f * layout.column_size(), u + f * layout.points());
  }

  ByField sizes(const double* state) const {
    ByField found{};
    for (int f = 0; f < fields; ++f)
      found[f] = passes_->largest(state + f * layout.column_size(), layout.column_size());
    return found;
  }
  double largest(const double* state) const { return passes_->largest(state, size); }

  /// target = a + weight b
  void add(const double* a, double weight, const double* b, double* target) const {
    passes_->sum({.terms = 2, .addend = {{{a, 1}, {b, weight}}}}, target, size);
  }
  /// target = weight (a - b)
  void difference(double weight, const double* a, const double* b, double* target) const {
    passes_->sum({.centre = b, .differences = 1, .addend = {{{a, weight}}}}, target, size);
  }

  /// The same as `add`, and the sizes of b and of the target.
  std::array<ByField, 2> advance(const double* a, double weight, const double* b, double negligible,
                                 double* target) const {
    std::array<ByField, 2> found{};
    for (int f = 0; f < fields; ++f) {
      const std::ptrdiff_t at = f * layout.column_size();
      const UpdateNorms norms =
          passes_->advance(a + at, b + at, weight, negligible, target + at, layout.column_size());
      found[0][f] = norms.update;
      found[1][f] = norms.amplitude;
    }
    return found;
  }

  const Layout layout;
  const int fields;
  const std::ptrdiff_t size;

 private:
  const Passes* passes_;
  Buffer room_;
};

class BlockStepper final : public Integrator {
 public:
  BlockStepper(std::shared_ptr<const Programs> programs, const RunCoefficients& run,
               const IntegratorOptions& options, Pivoting pivoting)
      : programs_(std::move(programs)),
        run_(&run),
        stages_(options.stages),
        pivoting_(pivoting),
        passes_(&passes_for(options.instructions)),
        states_(programs_->stages, *passes_, run.rule.slots + 4),
        base_(states_[run.rule.slots]),
        rates_(states_[run.rule.slots + 1]),
        update_(states_[run.rule.slots + 2]),
        old_(states_[run.rule.slots + 3]) {
    if (!run.rule.is_explicit()) {
      equations_.emplace(programs_->stages, states_.layout, *passes_);
      solver_ = solver_for(*equations_, pivoting);
    }
    if (!programs_->rates || !(run.rule.is_explicit() || run.rule.stage[0].has_old_fluxes()))
      return;
    rate_equations_.emplace(*programs_->rates, states_.layout, *passes_);
    if (!programs_->rates->gives_rates) rate_solver_ = solver_for(*rate_equations_, pivoting);
  }

  void write(int column, const double* u) override { states_.write(u, states_[column]); }
  void read(int column, double* u) const override { states_.read(states_[column], u); }
  Arrival advance(Stop stop, Progress& progress) override {
    const cpu::FlushDenormals mode;
    return kernels::advance(*this, *run_, stop, progress);
  }

  const StepPlan& plan(const StepShape& shape) { return plan_.on_host(*run_, shape); }

  [[gnu::noinline]] Norms iterate(const Stage& stage, Start start) {
    const StageRule& rule = *stage.rule;
    const double h = run_->rule.diagonal[rule.diagonal] * plan_.shape.dt;
    if (rule.known == Known::explicit_slope) return explicit_stage(stage, h);
    double* v = slot(stage.step, rule.target);
    const bool starts_step = start == Start::new_stage && &rule == run_->rule.stage.data();
    if (starts_step) start_step(stage);
    if (start == Start::new_stage) start_stage(stage, h);
    if (start != Start::last_iterate) {
      guess(stage, start == Start::new_stage ? stage.guess : nullptr, v);
      evaluate(v, h);
    }
    const ByField before = residual_sizes_;
    equations_->measure_entries(starts_step);
    equations_->weigh({1, 1 / h});
    solver_->solve(update_);
    auto [update, sizes] = states_.advance(v, 1, update_, run_->negligible, v);
    evaluate(v, h);
    // A source may be too faint for a state of zeros to take it up.
    for (int f = 0; f < states_.fields; ++f)
      sizes[f] = worse(worse(sizes[f], old_sizes_[f]), run_->negligible);
    const FieldScales scales(*equations_, h, sizes, run_->limited_fields);
    term_size_ = scales.term_size();
    return scales.norms(before, update, residual_sizes_);
  }

  double term_size(const Stage& /*stage*/, double /*amplitude*/) const { return term_size_; }

  [[gnu::noinline]] double blend(std::int64_t step, const Blend& recipe) {
    Sum sum{.centre = slot(step, 0), .terms = 1, .addend = {}};
    for (int k = 0; k < recipe.terms; ++k)
      sum.addend[sum.differences++] = {slot(step, recipe.term[k].slot), recipe.term[k].weight};
    sum.addend[sum.differences] = {sum.centre, 1};
    passes_->sum(sum, slot(step, recipe.target), states_.size);
    return amplitude_of(states_.sizes(slot(step, recipe.target)));
  }

  void tell_solved(const Stage& stage) const {
    if (stages_ == nullptr) return;
    StageValue& value = (*stages_)[stage.rule - run_->rule.stage.data()];
    const auto keep = [this](const double* state, std::vector<double>& into) {
      into.resize(states_.fields * run_->points);
      states_.read(state, into.data());
    };
    const bool is_explicit = run_->rule.is_explicit();
    keep(slot(stage.step, is_explicit ? stage.rule->base : stage.rule->target), value.v);
    keep(is_explicit && !rate_solver_ ? rate_equations_->residuals() : rates_, value.rate);
    if (rate_equations_ && stage.rule->has_old_fluxes()) keep(old_, value.old_rate);
    value.old_time = stage.old_time;
    value.time = stage.time;
  }

  /// Of the last stage. Only a pivoted stepper keeps its place.
  StepVerdict failure() const {
    return {overflowed_ ? Cause::non_finite : Cause::newton, hardest_point_};
  }

 private:
  double* slot(std::int64_t step, int index) const { return states_[slot_column(step, index)]; }
  double amplitude_of(const ByField& sizes) const {
    return FieldScales::amplitude_of(sizes, states_.fields, run_->limited_fields);
  }

  /// The old state's rate, or with lasting weights its residual at a rate of zero.
  void start_step(const Stage& stage) {
    const double* u = slot(stage.step, 0);
    old_sizes_ = states_.sizes(u);
    if (!stage.rule->has_old_fluxes()) return;
    if (rate_equations_) {
      std::copy_n(rates_at(u, stage.old_time), states_.size, old_);
      return;
    }
    std::fill_n(rates_, states_.size, 0.0);
    equations_->set_time(stage.old_time);
    equations_->evaluate(u, rates_);
    std::copy_n(equations_->residuals(), states_.size, old_);
    equations_->clear_constraints(old_);
  }

  void start_stage(const Stage& stage, double h) {
    const StageRule& rule = *stage.rule;
    const double weight = !rule.has_old_fluxes() ? 0 : rule.has_mass() ? rule.slope_weight : 1;
    old_weight_ = rate_equations_ ? 0 : weight;
    if (weight != old_weight_) {
      states_.add(slot(stage.step, rule.base), weight * h, old_, base_);
    } else {
      std::copy_n(slot(stage.step, rule.base), states_.size, base_);
    }
    equations_->set_time(stage.time);
    smallest_residual_ = HUGE_VAL;
  }

  void guess(const Stage& stage, const GuessWeights* weights, double* v) const {
    Sum sum{.centre = slot(stage.step, 0), .terms = 1, .addend = {}};
    for (int k = 0; k < level_count && weights != nullptr; ++k) {
      if (weights->slot[k] != 0 && weights->weight[k] != 0)
        sum.addend[sum.differences++] = {slot(stage.step, weights->slot[k]), weights->weight[k]};
    }
    sum.addend[sum.differences] = {sum.centre, 1};
    passes_->sum(sum, v, states_.size);
  }

  void evaluate(const double* v, double h) {
    states_.difference(1 / h, v, base_, rates_);
    equations_->evaluate(v, rates_);
    double* residuals = equations_->residuals();
    if (old_weight_ != 0) states_.add(residuals, old_weight_, old_, residuals);
    residual_sizes_ = states_.sizes(residuals);
    if (pivoting_ == Pivoting::partial) note_hardest_point(residuals);
  }

  /// Where the best iterate fits worst, because later ones wander over the whole grid.
  void note_hardest_point(const double* residuals) {
    const double norm = states_.largest(residuals);
    overflowed_ = !std::isfinite(norm);
    if (!(norm < smallest_residual_ || std::isinf(smallest_residual_))) return;
    smallest_residual_ = norm;
    std::vector<double> all(states_.fields * run_->points);
    states_.read(residuals, all.data());
    hardest_point_ = place_of_largest(all) % run_->points;
  }

  Norms explicit_stage(const Stage& stage, double h) {
    const double* rates = rates_at(slot(stage.step, stage.rule->base), stage.time);
    double* target = slot(stage.step, stage.rule->target);
    const double amplitude =
        amplitude_of(states_.advance(slot(stage.step, 0), h, rates, run_->negligible, target)[1]);
    smallest_residual_ = HUGE_VAL;
    if (pivoting_ == Pivoting::partial) note_hardest_point(target);
    return {0, 0, 0 * amplitude, amplitude};
  }

  /// Not finite if Newton's method finds none.
  const double* rates_at(const double* u, double t) {
    GridEquations& equations = *rate_equations_;
    equations.set_time(t);
    if (rate_solver_) std::fill_n(rates_, states_.size, 0.0);
    equations.evaluate(u, rates_);
    if (!rate_solver_) return equations.residuals();
    equations.weigh({0, 1});
    const double at_rest = states_.largest(equations.residuals());
    for (int iteration = 0; iteration < run_->max_iterations; ++iteration) {
      rate_solver_->solve(update_);
      const auto [update, sizes] = states_.advance(rates_, 1, update_, 0, rates_);
      equations.evaluate(u, rates_);
      const double tolerance = std::max(run_->tolerance, 1e-13);
      if (states_.largest(equations.residuals()) <= tolerance * at_rest ||
          std::ranges::max(update) < std::sqrt(tolerance) / 10 * std::ranges::max(sizes))
        return rates_;
    }
    std::fill_n(rates_, states_.size, no_number);
    return rates_;
  }

  std::shared_ptr<const Programs> programs_;
  const RunCoefficients* run_;
  StageValues* stages_;
  Pivoting pivoting_;
  const Passes* passes_;
  States states_;
  double *base_, *rates_, *update_, *old_;
  std::optional<GridEquations> equations_, rate_equations_;
  std::unique_ptr<Solver> solver_, rate_solver_;
  KeptPlan plan_;
  ByField old_sizes_{}, residual_sizes_{};
  double old_weight_ = 0, term_size_ = 0;
  double smallest_residual_ = 0;
  std::int64_t hardest_point_ = 0;
  bool overflowed_ = false;
};

}  // namespace

std::unique_ptr<Integrator> integrator_for(std::shared_ptr<const Programs> programs,
                                           const RunCoefficients& run,
                                           const IntegratorOptions& options, Pivoting pivoting) {
  return std::make_unique<BlockStepper>(std::move(programs), run, options, pivoting);
}

StepVerdict pivoted_step(std::shared_ptr<const Programs> programs, const RunCoefficients& run,
                         RunState& state, StageValues* stages) {
  const cpu::FlushDenormals mode;
  BlockStepper stepper(std::move(programs), run, {InstructionSet::portable, nullptr, stages},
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
  const States states(program, portable_passes, 4);
  double* v = states[0];
  double* base = states[1];
  double* rates = states[2];
  double* update = states[3];
  states.write(u.data(), v);
  states.write(u.data(), base);
  GridEquations equations(program, states.layout, portable_passes);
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
  states.read(v, u.data());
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
