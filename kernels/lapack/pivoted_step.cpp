#include "kernels/lapack/pivoted_step.hpp"

#include <algorithm>
#include <limits>

#include "kernels/cpu/float_mode.hpp"
#include "kernels/lapack/folded_band.hpp"
#include "kernels/stage_sweeps.hpp"

namespace compacton::kernels::lapack {
namespace {

/// The whole ring as one stretch, with LAPACK in place of the elimination.
template <class Flux>
class PivotedRing {
 public:
  PivotedRing(const RunCoefficients& run, const RunState& state, StageValues* stages)
      : stages_(stages),
        points_(run.points),
        column_size_(points_ + ghost_rows + ghost_rows),
        columns_(column_size_ * state_columns(run)),
        sweeps_{&run, {points_, 0.0}, columns_.data() + ghost_rows, column_size_, 0},
        matrix_(points_),
        update_(points_) {
    const Column<Lane> u = sweeps_.slot(state.progress.step, 0);
    for (std::int64_t i = -ghost_rows; i < points_ + ghost_rows; ++i) {
      u.set(i, state.levels[0][(i + points_) % points_]);
    }
  }

  Norms iterate(const Stage& stage, Start start) {
    if (start == Start::new_stage) smallest_residual_ = std::numeric_limits<double>::infinity();
    if (start != Start::last_iterate) {
      if (needs_old_fluxes(stage, start)) sweeps_.store_fluxes(stage, 0);
      sweeps_.prepare(stage, start);
      evaluate(stage);
    }
    Norms norms{assemble(stage), 0, std::numeric_limits<double>::quiet_NaN(), 0};
    overflowed_ = !std::isfinite(norms.residual_before);
    if (overflowed_ || !matrix_.factorise()) return norms;
    matrix_.solve(update_);

    const Column<Lane> v = sweeps_.iterate(stage);
    for (std::int64_t i = -ghost_rows; i < points_ + ghost_rows; ++i) {
      const double update = update_[(i + points_) % points_];
      v.set(i, v[i] + update + sweeps_.run->negligible - sweeps_.run->negligible);
      norms.amplitude = worse(norms.amplitude, std::abs(v[i].value));
      norms.update = worse(norms.update, std::abs(update));
    }
    norms.residual = evaluate(stage);
    overflowed_ = !std::isfinite(norms.residual);
    return norms;
  }

  void tell_solved(const Stage& stage) const {
    if (stages_ == nullptr) return;
    const std::span<const double> v = level(stage.step, stage.rule->target);
    (*stages_)[stage.rule - sweeps_.run->rule.stage.data()] = {
        {v.begin(), v.end()}, stage.old_time, stage.time};
  }

  const StepPlan& plan(const StepShape& shape) { return plan_.on_host(*sweeps_.run, shape); }
  double term_size(const Stage& stage, double amplitude) const {
    return five_point_term_size(*sweeps_.run, stage, amplitude);
  }
  double blend(std::int64_t step, const Blend& recipe) { return sweeps_.blend(step, recipe).value; }

  std::span<const double> level(std::int64_t step, int age) const {
    return {sweeps_.slot(step, age).row_zero, static_cast<std::size_t>(points_)};
  }
  bool overflowed() const { return overflowed_; }
  std::int64_t hardest_point() const { return hardest_point_; }

 private:
  using Lane = ScalarLane<1>;

  /// Leaves the iterate's residuals in the place of the update, and returns their norm.
  [[gnu::noinline]] double evaluate(const Stage& stage) {
    sweeps_.store_fluxes(stage, stage.rule->target);
    UpperNorm<Lane> norm;
    sweeps_.store_residuals(stage, Column<Lane>{update_.data()}, norm);
    return norm.bound();
  }

  /// Returns the residual's norm. A failure is placed where the best iterate fits worst, because
  /// later iterates wander over the whole ring.
  double assemble(const Stage& stage) {
    matrix_.clear();
    const auto rows = sweeps_.newton_rows(stage, Column<Lane>{update_.data()});
    double norm = 0;
    std::int64_t worst_point = 0;
    for (std::int64_t i = 0; i < points_; ++i) {
      const Row<Lane> row = rows(i);
      matrix_.add_row(i, {row.far_left.value, row.left.value, row.centre.value, row.right.value,
                          row.far_right.value});
      update_[i] = -row.residual.value;
      if (std::isfinite(norm) && !(std::abs(update_[i]) <= norm)) {
        norm = std::abs(update_[i]);
        worst_point = i;
      }
    }
    if (norm < smallest_residual_ || std::isinf(smallest_residual_)) {
      smallest_residual_ = norm;
      hardest_point_ = worst_point;
    }
    return norm;
  }

  StageValues* stages_;
  std::int64_t points_;
  std::ptrdiff_t column_size_;
  std::vector<double> columns_;
  StageSweeps<Lane, Flux> sweeps_;
  KeptPlan plan_;
  FoldedBand matrix_;
  std::vector<double> update_;
  double smallest_residual_ = 0;
  std::int64_t hardest_point_ = 0;
  bool overflowed_ = false;
};

template <class Flux>
StepVerdict redo_step(const RunCoefficients& run, RunState& state, StageValues* stages) {
  PivotedRing<Flux> ring(run, state, stages);
  const StepResult result = take_step_afresh(ring, run, state.progress);
  return verdict_on_redone_step(
      result, {ring.overflowed() ? Cause::non_finite : Cause::newton, ring.hardest_point()},
      ring.level(state.progress.step, result == StepResult::accepted ? 0 : new_state), run.points,
      state);
}

}  // namespace

StepVerdict pivoted_step(const RunCoefficients& run, RunState& state, StageValues* stages) {
  const cpu::FlushDenormals mode;
  return with_flux(run.fluxes.form,
                   [&]<class Flux>(Flux) { return redo_step<Flux>(run, state, stages); });
}

std::int64_t pivoted_step_bytes(const RunCoefficients& run) {
  const std::int64_t columns = state_columns(run) + 1;
  return run.points * (FoldedBand::bytes_per_unknown() + columns * std::int64_t{sizeof(double)});
}

}  // namespace compacton::kernels::lapack
