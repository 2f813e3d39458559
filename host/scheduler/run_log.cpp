#include "host/scheduler/run_log.hpp"
#include "host/diagnostics/side_run.hpp"

#include <algorithm>

#include "host/cases/measure_keys.hpp"
#include "host/diagnostics/preview.hpp"
#include "host/diagnostics/spectrum.hpp"
#include "kernels/cpu/cpu_backend.hpp"
#include "kernels/cpu/float_mode.hpp"

namespace compacton {
namespace {

void keep_snapshot(const Model& /*model*/, const TimeLevel& level, Recording& into) {
  std::vector<Snapshot>& kept = into.snapshots;
  const auto later =
      std::find_if(kept.begin(), kept.end(), [&](const Snapshot& s) { return s.t >= level.t; });
  if (later == kept.end() || later->t != level.t)
    kept.insert(later, {level.t, {level.u.begin(), level.u.end()}});
}

/// Of the first field. The parts of a complex one add up to the power at k and -k together.
void keep_spectrum(const Model& model, const TimeLevel& level, Recording& into) {
  if (!into.spectra.empty() && into.spectra.back().t >= level.t) return;
  const Fields& fields = model.fields();
  std::vector<double> power = power_spectrum({model.grid, fields.part(level.u, 0)});
  if (fields.named[0].is_complex)
    std::ranges::transform(power, power_spectrum({model.grid, fields.part(level.u, 1)}),
                           power.begin(), std::plus());
  into.spectra.push_back({level.t, std::move(power)});
}

}  // namespace

RunLog::RunLog(const RunSpec& run, const OutputSettings& output,
               const kernels::RunCoefficients& coefficients, std::span<const double> initial)
    : run_(&run),
      clock_(&run.model.clock),
      output_(&output),
      coefficients_(&coefficients),
      recorder_(run, output.peak_floor, output.is_for_summary_bars, initial,
                measures_of(output.measures, run)),
      companion_stride_(is_always_measured(run.model) ? most_steps_behind(run.model) : INT64_MAX) {
  if (output.fields != "none") requests_.push_back({&output.snapshots, keep_snapshot});
  requests_.push_back({&output.spectra, keep_spectrum});
  for (Request& request : requests_) {
    if (!clock_->is_adaptive()) {
      request.steps = steps_at(*request.times, *clock_);
    } else if (std::ranges::binary_search(*request.times, clock_->t_start)) {
      request.steps = {0};
    }
  }
}

double RunLog::time_of(const kernels::Progress& progress, int age) const {
  return clock_->is_adaptive() ? progress.control.times[age] : clock_->time(progress.step - age);
}

double RunLog::next_time(double t) const {
  double next = output_->sample_time_after(*clock_, t);
  for (const Request& request : requests_)
    next = std::min(next, first_time_after(*request.times, *clock_, t));
  return next;
}

kernels::Stop RunLog::next_stop(const kernels::Progress& progress) const {
  std::int64_t next = (progress.step / companion_stride_ + 1) * companion_stride_;
  const double barrier = landing().barrier_after(time_of(progress));
  if (clock_->is_adaptive()) return {next, next_time(time_of(progress)), barrier};
  next = std::min(next, output_->sample_after(*clock_, progress.step));
  for (const Request& request : requests_) {
    const auto step = std::ranges::upper_bound(request.steps, progress.step);
    if (step != request.steps.end()) next = std::min(next, *step);
  }
  return {.step = next, .barrier = barrier};
}

bool RunLog::wants_estimates(const kernels::Progress& progress, const Recording& recording) const {
  return kernels::is_finished(*coefficients_, progress) ||
         Recorder::wants_estimates(progress, recording);
}

kernels::Handover RunLog::needs(const kernels::Progress& progress,
                                const Recording& recording) const {
  using kernels::Handover;
  if (clock_->is_adaptive()) {
    if (next_time(time_of(progress, 1)) <= time_of(progress)) return Handover::all_levels;
    return is_companion_due(progress.step) ? Handover::field : Handover::nothing;
  }
  if (next_stop({progress.step - 1}).step != progress.step) return Handover::nothing;
  return wants_estimates(progress, recording) ? Handover::all_levels : Handover::field;
}

bool RunLog::is_companion_due(std::int64_t step) const {
  return step > 0 && step % companion_stride_ == 0;
}

void RunLog::record(const kernels::RunState& state, Recording& into) const {
  if (clock_->is_adaptive() && state.progress.step > 0) {
    record_between(state, into);
  } else {
    record_at_step(state, into);
  }
  if (is_companion_due(state.progress.step))
    into.companion.catch_up(*run_, landing(), time_of(state.progress));
}

void RunLog::record_at_step(const kernels::RunState& state, Recording& into) const {
  const std::int64_t step = state.progress.step;
  const TimeLevel now{time_of(state.progress), state.levels[0]};
  for (const Request& request : requests_) {
    if (std::ranges::binary_search(request.steps, step)) request.keep(run_->model, now, into);
  }
  if (step == 0 || output_->sample_after(*clock_, step - 1) == step) sample(now, state, into);
}

void RunLog::record_between(const kernels::RunState& state, Recording& into) const {
  const double end = time_of(state.progress);
  for (double last = time_of(state.progress, 1); last < end && next_time(last) <= end;) {
    const double t = next_time(last);
    std::vector<double> aside;
    if (t < end) aside = step_to(t, state);
    if (t < end && aside.empty()) {
      aside = interpolated_at(t, state);
      ++into.interpolated_samples;
    }
    const TimeLevel level{t, t < end ? aside : state.levels[0]};
    for (const Request& request : requests_) {
      if (first_time_after(*request.times, *clock_, last) == t)
        request.keep(run_->model, level, into);
    }
    if (output_->sample_time_after(*clock_, last) == t) sample(level, state, into);
    last = t;
  }
}

/// A step to the side, from the level before. It is shorter than one that the run has just taken.
/// Empty if it fails even in many pieces.
std::vector<double> RunLog::step_to(double t, const kernels::RunState& state) const {
  kernels::RunCoefficients aside = *coefficients_;
  std::vector<double> u = state.levels[1];
  const double from = time_of(state.progress, 1);
  if (landing().is_within(from, time_of(state.progress))) {  // That step had pieces.
    aside.dt = t - from;
    kernels::Progress effort;
    if (landing().advance(aside, from, t, u, effort).cause != Cause::none) u.clear();
    return u;
  }
  aside.dt_tolerance = 0;
  aside.t_start += from;
  aside.amplitude_limit = HUGE_VAL;
  const double span = t - from;
  for (aside.steps = 1; aside.steps <= 256; aside.steps *= 4) {
    aside.dt = aside.last_dt = span / static_cast<double>(aside.steps);
    if (kernels::cpu::step_aside(aside, u)) return u;
  }
  return {};
}

/// Lagrange's polynomial through the levels.
std::vector<double> RunLog::interpolated_at(double t, const kernels::RunState& state) {
  const auto& times = state.progress.control.times;
  const auto levels = std::min<std::int64_t>(kernels::level_count, state.progress.step + 1);
  std::vector<double> u(state.levels[0].size());
  for (int age = 0; age < levels; ++age) {
    double weight = 1;
    for (int other = 0; other < levels; ++other) {
      if (other != age) weight *= (t - times[other]) / (times[age] - times[other]);
    }
    for (std::size_t m = 0; m < u.size(); ++m) u[m] += weight * state.levels[age][m];
  }
  return u;
}

void RunLog::sample(const TimeLevel& now, const kernels::RunState& state, Recording& into) const {
  const kernels::cpu::FlushDenormals mode;
  const kernels::Progress& progress = state.progress;
  const bool estimates = wants_estimates(progress, into);
  recorder_.sample(now, progress, into);
  if (output_->keeps_preview() && (into.preview.empty() || into.preview.back().t < now.t))
    add_to_preview(run_->model.fields(), now, clock_->duration, into.preview);
  if (!estimates) return;
  std::vector<TimeLevel> levels;
  for (int age = 0; age < kernels::level_count && age <= progress.step; ++age)
    levels.push_back({time_of(progress, age), state.levels[age]});
  // A last step that was cut short would stand for the length of all.
  if (levels.size() > 2 && levels[0].t == clock_->duration &&
      levels[0].t - levels[1].t < 0.99 * (levels[1].t - levels[2].t))
    levels.erase(levels.begin());
  recorder_.estimate(now, levels, into);
}

void RunLog::close(const kernels::RunState& state, int levels, Recording& into) const {
  for (int age = 0; age < levels && age <= state.progress.step; ++age)
    keep_snapshot(run_->model, {time_of(state.progress, age), state.levels[age]}, into);
  const kernels::cpu::FlushDenormals mode;
  recorder_.sample({time_of(state.progress), state.levels[0]}, state.progress, into);
}

}  // namespace compacton
