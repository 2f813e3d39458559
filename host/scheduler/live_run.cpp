#include "host/scheduler/live_run.hpp"

#include <algorithm>

#include "compacton/version.hpp"
#include "host/diagnostics/grade.hpp"
#include "host/diagnostics/peak_tracks.hpp"
#include "host/model/run_coefficients.hpp"
#include "kernels/cpu/float_mode.hpp"
#include "kernels/lapack/pivoted_step.hpp"

namespace compacton {

using kernels::Arrival;
using kernels::Handover;
using kernels::Next;

LiveRun::LiveRun(RunSpec run, Job& job, std::string backend)
    : run_(std::move(run)), job_(&job), backend_(std::move(backend)) {
  const OutputSettings& output = job.settings.output;
  if (output.fields != "none") snapshot_steps_ = output.snapshot_steps(run_.model.clock);

  std::vector<double> initial = initial_state(run_.parts, run_.model);
  const auto [low, high] = std::minmax_element(initial.begin(), initial.end());
  coefficients_ = coefficients_of(run_.model, std::max(-*low, *high));
  recorder_.emplace(run_, output.peak_floor, initial);

  const std::string numerics = std::to_string(numerics_version());
  if (std::optional<Checkpoint> saved = job.sink->restore(run_)) {
    now_ = *std::move(saved);
    if (!("+" + now_.numerics).ends_with("+" + numerics)) now_.numerics += "+" + numerics;
    step_reported_ = now_.state.progress.step;
    job.work_spared += cost_of(step_reported_);
    return;
  }
  now_.numerics = numerics;
  std::fill(now_.state.levels.begin() + 1, now_.state.levels.end(), initial);
  now_.state.levels[0] = std::move(initial);
  record();
}

double LiveRun::cost_of(std::int64_t steps) const {
  return run_.cost() * static_cast<double>(steps) / static_cast<double>(coefficients_.steps);
}

bool LiveRun::is_sample(std::int64_t step) const {
  return step == 0 || job_->settings.output.sample_after(run_.model.clock, step - 1) == step;
}

std::int64_t LiveRun::stop_after(std::int64_t step) const {
  const std::int64_t sample = job_->settings.output.sample_after(run_.model.clock, step);
  const auto snapshot = std::upper_bound(snapshot_steps_.begin(), snapshot_steps_.end(), step);
  return snapshot == snapshot_steps_.end() ? sample : std::min(sample, *snapshot);
}

bool LiveRun::needs_estimates(const kernels::Progress& progress) const {
  return progress.step == coefficients_.steps ||
         Recorder::wants_estimates(progress, now_.recording);
}

Handover LiveRun::pause(const kernels::Progress& progress, Arrival arrival) {
  job_->work_done += cost_of(progress.step - step_reported_);
  step_reported_ = progress.step;
  checkpoint_due_ = job_->stop || since_checkpoint_.seconds() >= job_->settings.checkpoint_seconds;
  if (arrival == Arrival::stuck || checkpoint_due_) return Handover::all_levels;
  if (stop_after(progress.step - 1) != progress.step) return Handover::nothing;
  return needs_estimates(progress) ? Handover::all_levels : Handover::field;
}

Next LiveRun::receive(Arrival arrival) {
  const Clock& clock = run_.model.clock;
  const std::int64_t& step = now_.state.progress.step;
  if (arrival == Arrival::stuck) {
    const auto [cause, point] = kernels::lapack::pivoted_step(coefficients_, now_.state);
    if (cause != Cause::none) {
      finish({cause, clock.time(step), clock.time(step + 1), run_.model.grid.x(point)});
      return Next::leave;
    }
  }
  record();
  if (step == coefficients_.steps) {
    finish({Cause::none, clock.t_end});
    return Next::leave;
  }
  if (checkpoint_due_) {
    now_.wall_seconds += since_checkpoint_.seconds();
    job_->sink->save(run_, now_);
    since_checkpoint_ = {};
    if (job_->stop) return Next::leave;
  }
  return arrival == Arrival::stuck ? Next::reload : Next::proceed;
}

void LiveRun::record() {
  const kernels::Progress& progress = now_.state.progress;
  if (std::binary_search(snapshot_steps_.begin(), snapshot_steps_.end(), progress.step))
    keep_snapshot(0);
  if (is_sample(progress.step)) sample(needs_estimates(progress));
}

void LiveRun::sample(bool with_estimates) {
  const kernels::cpu::FlushDenormals mode;
  const auto& [progress, states] = now_.state;
  const Clock& clock = run_.model.clock;
  recorder_->sample({clock.time(progress.step), states[0]}, progress, now_.recording);
  if (!with_estimates) return;
  std::vector<TimeLevel> levels;
  for (int age = 0; age < kernels::level_count && age <= progress.step; ++age) {
    levels.push_back({clock.time(progress.step - age), states[age]});
  }
  // A last step that was cut short would stand for the length of all.
  if (levels.size() > 2 && progress.step == coefficients_.steps && clock.last_dt() < clock.dt)
    levels.erase(levels.begin());
  recorder_->estimate(levels, now_.recording);
}

void LiveRun::keep_snapshot(int age) {
  const std::int64_t step = now_.state.progress.step - age;
  if (step < 0) return;
  const double t = run_.model.clock.time(step);
  std::vector<Snapshot>& kept = now_.recording.snapshots;
  const auto later =
      std::find_if(kept.begin(), kept.end(), [t](const Snapshot& s) { return s.t >= t; });
  if (later == kept.end() || later->t != t) kept.insert(later, {t, now_.state.levels[age]});
}

void LiveRun::finish(Verdict verdict) {
  const kernels::Progress progress = now_.state.progress;
  for (int age = verdict.completed() ? 0 : 2; age >= 0; --age) keep_snapshot(age);
  sample(false);
  Recording& recording = now_.recording;
  NumberTable series{series_columns, std::move(recording.series)};
  Grade grade = verdict.completed() ? grade_of(run_.model.equation, series) : Grade();
  job_->sink->finish({.id = run_.id,
                      .parameters = run_.parameters,
                      .grid = run_.model.grid,
                      .verdict = verdict,
                      .steps = progress.step,
                      .newton_iterations = progress.newton_iterations,
                      .pivoted_steps = progress.pivoted_steps,
                      .wall_seconds = now_.wall_seconds + since_checkpoint_.seconds(),
                      .backend = backend_,
                      .series = std::move(series),
                      .peaks = track_peaks(recording.sightings, run_.model),
                      .snapshots = std::move(recording.snapshots),
                      .numerics = now_.numerics,
                      .grade = std::move(grade)});
  job_->work_spared += cost_of(coefficients_.steps - step_reported_);
  ++job_->runs_done;
}

}  // namespace compacton
