#include "host/scheduler/live_run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "compacton/version.hpp"
#include "host/cases/field_names.hpp"
#include "host/diagnostics/blind_spots.hpp"
#include "host/diagnostics/chaos.hpp"
#include "host/diagnostics/grade.hpp"
#include "host/diagnostics/peak_tracks.hpp"
#include "host/diagnostics/spectrum.hpp"
#include "host/model/run_coefficients.hpp"
#include "kernels/cpu/cpu_backend.hpp"

namespace compacton {

using kernels::Arrival;
using kernels::Handover;
using kernels::Next;

namespace {

AdaptiveSteps adaptive_steps(const kernels::StepControl& control) {
  const auto rejected = static_cast<double>(control.rejected_steps);
  return control.dt_max > 0 ? AdaptiveSteps{rejected, control.dt_min, control.dt_max}
                            : AdaptiveSteps{rejected};
}

RunResult in_users_time(RunResult result, const Clock& clock) {
  const auto convert = [&](double& t) { t = clock.user_time(t); };
  for (double* t : {&result.verdict.t_reached, &result.verdict.t_failure, &result.grade.t})
    convert(*t);
  for (NumberTable* table : {&result.series, &result.peaks, &result.spectra}) {
    for (std::size_t row = 0; row < table->rows(); ++row)
      convert(table->cells[row * table->columns.size()]);
  }
  for (std::vector<Snapshot>* film : {&result.snapshots, &result.preview}) {
    for (Snapshot& frame : *film) convert(frame.t);
  }
  return result;
}

}  // namespace

LiveRun::LiveRun(RunSpec run, Job& job) : run_(std::move(run)), job_(&job) {
  const kernels::cpu::UseInstructions chosen(job.settings.instructions);
  std::vector<double> initial = initial_state(run_.parts, run_.model);
  coefficients_ = coefficients_of(run_.model, scale_of(initial), job.settings.partition);
  log_.emplace(run_, job.settings.output, coefficients_, initial);

  const std::string numerics = std::to_string(numerics_version());
  if (std::optional<Checkpoint> saved = job.sink->restore(run_)) {
    now_ = *std::move(saved);
    if (!("+" + now_.numerics).ends_with("+" + numerics)) now_.numerics += "+" + numerics;
    job.work_spared += work_since(now_.state.progress);
    log_->record(now_.state, now_.recording);
    return;
  }
  now_.numerics = numerics;
  std::fill(now_.state.levels.begin() + 1, now_.state.levels.end(), initial);
  now_.state.levels[0] = std::move(initial);
  log_->record(now_.state, now_.recording);
}

double LiveRun::work_since(const kernels::Progress& progress) {
  const Clock& clock = run_.model.clock;
  const double share = clock.is_adaptive() ? progress.control.times[0] / clock.duration
                                           : static_cast<double>(progress.step) /
                                                 static_cast<double>(coefficients_.steps);
  return run_.cost() * (share - std::exchange(share_reported_, share));
}

Handover LiveRun::pause(const kernels::Progress& progress, Arrival arrival) {
  job_->work_done += work_since(progress);
  checkpoint_due_ = job_->stop || since_checkpoint_.seconds() >= job_->settings.checkpoint_seconds;
  if (arrival == Arrival::stuck || checkpoint_due_) return Handover::all_levels;
  return log_->needs(progress, now_.recording);
}

Verdict LiveRun::failure(const kernels::StepVerdict& found) const {
  const kernels::Progress& progress = now_.state.progress;
  const Clock& clock = run_.model.clock;
  const double t = log_->time_of(progress);
  const double end = clock.is_adaptive() ? t + kernels::next_step_shape(coefficients_, progress).dt
                                         : clock.time(progress.step + 1);
  return {found.cause, t, end, run_.model.grid.x(found.point)};
}

Next LiveRun::receive(Arrival arrival) {
  const kernels::cpu::UseInstructions chosen(job_->settings.instructions);
  if (arrival == Arrival::stuck) {
    const kernels::Progress& progress = now_.state.progress;
    const kernels::StepVerdict found =
        comes_near(coefficients_, progress, next_stop(progress).barrier)
            ? log_->landing().take_step(coefficients_, now_.state)
            : stepping_of(coefficients_).redo_step(coefficients_, now_.state, nullptr);
    if (found.cause != Cause::none) {
      finish(failure(found));
      return Next::leave;
    }
  }
  const bool is_finished = kernels::is_finished(coefficients_, now_.state.progress);
  if (is_finished) job_->sink->save_end(run_, now_);
  log_->record(now_.state, now_.recording);
  if (is_finished) {
    finish({Cause::none, run_.model.clock.duration});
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

void LiveRun::finish(Verdict verdict) {
  const kernels::Progress progress = now_.state.progress;
  log_->close(now_.state, verdict.completed() ? 1 : 3, now_.recording);
  Recording& recording = now_.recording;
  if (recording.interpolated_samples > 0) {
    job_->sink->note(fmt::format(
        "warning: run {}: no step could reach {} of its samples, so those are interpolated.",
        run_.id, recording.interpolated_samples));
  }
  const double duration = run_.model.clock.duration;
  const double exact_scale = verdict.completed() ? log_->recorder().exact_scale(
                                                       {duration, now_.state.levels[0]}, recording)
                                                 : 1;
  std::vector<FieldHeights> heights = log_->recorder().heights_of_small_waves(recording);
  NumberTable series = series_with(std::move(recording.series),
                                   job_->settings.output.measure_names(), recording.measured);
  Grade grade = verdict.completed()
                    ? grade_of(*run_.model.equation, series, run_.parameters, exact_scale)
                    : Grade();
  if (verdict.completed() && ends_ill_posed(run_.model, now_.state.levels[0])) {
    grade = {std::max(grade.quality, Quality::suspect), ill_posed_reason,
             std::fmin(grade.t, duration)};
  } else if (!is_always_measured(run_.model)) {
    if (grade.quality == Quality::suspect && recording.companion.shows_chaos(duration))
      grade.reason = chaos_reason;
  } else if (may_be_chaos(grade, series) && recording.companion.error > marginal_error) {
    if (is_chaotic(run_, duration / static_cast<double>(progress.step), job_->stop)) {
      grade = chaotic_grade(*run_.model.equation, series, grade.t);
    } else if (job_->stop) {
      return;  // The run goes on from its last checkpoint.
    }
  }
  job_->sink->finish(
      in_users_time({.id = run_.id,
                     .parameters = run_.parameters,
                     .grid = run_.model.grid,
                     .verdict = verdict,
                     .steps = progress.step,
                     .newton_iterations = progress.newton_iterations,
                     .pivoted_steps = progress.pivoted_steps,
                     .wall_seconds = now_.wall_seconds + since_checkpoint_.seconds(),
                     .backend = backend_,
                     .series = std::move(series),
                     .peaks = track_peaks(recording.sightings, run_.model, run_.parts,
                                          job_->settings.output.is_for_summary_bars),
                     .snapshots = std::move(recording.snapshots),
                     .numerics = now_.numerics,
                     .grade = std::move(grade),
                     .adaptive = run_.model.clock.is_adaptive() ? adaptive_steps(progress.control)
                                                                : AdaptiveSteps(),
                     .preview = std::move(recording.preview),
                     .spectra = spectrum_rows(recording.spectra, run_.model.grid),
                     .field_names = fields_of(run_.parameters, run_.model).columns(),
                     .heights = std::move(heights)},
                    run_.model.clock));
  job_->work_spared += work_left();
  ++job_->runs_done;
}

}  // namespace compacton
