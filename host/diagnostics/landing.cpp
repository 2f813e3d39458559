#include "host/diagnostics/landing.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/cpu/cpu_backend.hpp"

namespace compacton {
namespace {

constexpr double no_switch = kernels::Stop().barrier;

bool looks_past_its_end(const kernels::Rule& rule) {
  return std::any_of(
      rule.stage.begin(), rule.stage.begin() + rule.stages,
      [&](const kernels::StageRule& stage) { return share_of_step(rule, stage) > 1; });
}

/// Between two times that have no switch between them.
kernels::StepVerdict advance_smoothly(kernels::RunCoefficients run, double from, double to,
                                      std::vector<double>& u, kernels::Progress& effort,
                                      std::int64_t most_steps) {
  run.t_start += from;
  run.duration = to - from;
  run.steps = std::max<std::int64_t>(1, std::llround(run.duration / run.dt));
  run.dt = run.last_dt = run.duration / static_cast<double>(run.steps);
  run.amplitude_limit = HUGE_VAL;
  const kernels::Stepping& stepping = stepping_of(run);
  const auto integrator = stepping.start(run, {kernels::cpu::instructions_in_use()});
  const kernels::Stop end{run.is_adaptive() ? most_steps : run.steps, run.duration};
  kernels::RunState state;
  state.levels.fill(u);
  kernels::StepVerdict verdict{Cause::none, 0};
  while (verdict.cause == Cause::none && !is_finished(run, state.progress)) {
    if (state.progress.step >= end.step) return {Cause::step_size, 0};
    integrator->load(state);
    const bool is_stuck = integrator->advance(end, state.progress) == kernels::Arrival::stuck;
    integrator->store(kernels::level_count, state);
    if (is_stuck) verdict = stepping.redo_step(run, state, nullptr);
  }
  effort.newton_iterations += state.progress.newton_iterations;
  effort.pivoted_steps += state.progress.pivoted_steps;
  effort.control.rejected_steps += state.progress.control.rejected_steps;
  u = std::move(state.levels[0]);
  return verdict;
}

}  // namespace

Landing::Landing(const Model& model)
    : discretisation_(model.discretisation),
      grid_(model.grid),
      clock_(model.clock),
      times_(model.switch_times()),
      margin_(0x1p-46 * std::max(std::abs(clock_.t_start), std::abs(clock_.t_end))),
      brief_(clock_.duration / (4 * static_cast<double>(times_.size() + 1))) {
  for (std::size_t k = 1; k < times_.size() && !clock_.is_adaptive(); ++k)
    longest_step_ = std::min(longest_step_, std::max(times_[k] - times_[k - 1], brief_) / 1.5);
}

double Landing::step_share_at(double t) const {
  if (clock_.is_adaptive() || times_.empty()) return 1;
  const auto next = std::ranges::lower_bound(times_, t - margin_);
  const double start = next == times_.begin() ? 0 : next[-1];
  const double end = next == times_.end() ? clock_.duration : *next;
  return std::clamp((end - start) / brief_, 0x1p-60, 1.0);
}

double Landing::switch_after(double t) const {
  const auto next = std::ranges::lower_bound(times_, t - margin_);
  return next == times_.end() ? no_switch : *next;
}

double Landing::barrier_after(double t) const {
  return step_share_at(t) < 1 ? std::min(t, switch_after(t) - margin_) : switch_after(t) - margin_;
}

bool Landing::is_within(double from, double to) const {
  return barrier_after(from) <= from + kernels::step_reach * (to - from);
}

kernels::StepVerdict Landing::advance(const kernels::RunCoefficients& run, double from, double to,
                                      std::vector<double>& u, kernels::Progress& effort,
                                      std::int64_t most_steps) const {
  kernels::StepVerdict verdict{Cause::none, 0};
  while (verdict.cause == Cause::none && from < to) {
    const double next = switch_after(from);
    const double barrier = next - margin_;
    const double end = std::min(barrier, to);
    if (end > from + margin_ / 2) {
      kernels::RunCoefficients piece = run;
      piece.dt *= step_share_at(from);
      const double step = run.is_adaptive() ? end - from : std::min(end - from, 1.5 * piece.dt);
      const double safe = barrier - (kernels::step_reach - 1) * step;
      const bool would_see_beyond = end > safe && looks_past_its_end(run.rule);
      verdict = advance_smoothly(piece, from, would_see_beyond ? safe : end, u, effort, most_steps);
      if (would_see_beyond && verdict.cause == Cause::none) {
        // The rest is so short that a rule of second order will do, whose stages stay inside.
        const TimeRule& inside = rule_named("tr-bdf2");
        piece.rule = run.is_adaptive() ? *inside.adaptive_table : inside.table;
        piece.dt = std::min(piece.dt, (end - safe) / 2);
        verdict = advance_smoothly(piece, safe, end, u, effort, most_steps);
      }
    }
    from = barrier > to ? to : std::max(from, next + 2 * margin_);
    if (barrier > to || verdict.cause != Cause::none) continue;
    Grid grid = grid_;
    grid.points = run.points;  // It may be a companion.
    discretisation_->meet_constraints(grid, run.t_start + from, u);
  }
  return verdict;
}

kernels::StepVerdict Landing::take_step(const kernels::RunCoefficients& run,
                                        kernels::RunState& state) const {
  kernels::Progress& progress = state.progress;
  kernels::StepControl& control = progress.control;
  kernels::RunCoefficients pieces = run;
  double from = clock_.time(progress.step);
  double to = clock_.time(progress.step + 1);
  if (run.is_adaptive()) {
    if (control.dt > 0) pieces.dt = control.dt;
    from = control.times[0];
    const double next = switch_after(from + 4 * margin_);
    to = next + 2 * margin_;
    if (to > from + 2 * pieces.dt) to = from + pieces.dt;
    if (to + 8 * margin_ > clock_.duration) to = clock_.duration;
  }
  std::vector<double> u = state.levels[0];
  const kernels::StepVerdict verdict = advance(pieces, from, to, u, progress);
  if (verdict.cause != Cause::none) return verdict;
  std::rotate(state.levels.begin(), state.levels.end() - 1, state.levels.end());
  state.levels[0] = std::move(u);
  ++progress.step;
  progress.guess_order = 0;  // The earlier levels lie on the other side.
  if (run.is_adaptive()) {
    std::shift_right(control.times.begin(), control.times.end(), 1);
    control.times[0] = to;
  }
  return verdict;
}

}  // namespace compacton
