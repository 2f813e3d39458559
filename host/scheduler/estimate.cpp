#include <algorithm>

#include "host/cases/footprint.hpp"
#include "host/scheduler/backend_choice.hpp"
#include "host/scheduler/batch.hpp"

namespace compacton {
namespace {

/// What a short trial shows, for each unit of RunSpec::cost.
struct Trial {
  double seconds = 0;
  double steps_per_expected = 1;
};

/// Times the opening of a run on one core. Adaptive steps may be far more than was expected.
Trial try_opening(RunSpec run, const OutputSettings& settings, InstructionSet instructions) {
  constexpr double trial_cost = 2e7;
  Clock& clock = run.model.clock;
  const OutputSettings output{settings.interval(clock), {}, "none"};
  clock.duration =
      std::min(clock.duration, std::max(clock.dt, clock.duration * trial_cost / run.cost()));
  clock.t_end = clock.t_start + clock.duration;
  Trial trial;
  const Stopwatch watch;
  RunOptions options;
  options.should_stop = [&] { return clock.is_adaptive() && watch.seconds() > 2; };
  options.on_progress = [&](const ProgressReport& report) {
    if (report.runs_done == 0 && report.fraction > 0)
      trial.seconds = report.seconds / (report.fraction * run.cost());
  };
  std::optional<RunResult> result;
  run_in_memory(
      batch_of({run}, output), output,
      {.instructions = instructions, .devices = {}, .description = {}},
      [&](RunResult finished) { result = std::move(finished); }, options);
  if (!result) return trial;
  const double share =
      (result->verdict.t_reached - clock.t_start + clock.dt) / (clock.duration + clock.dt);
  const double steps = static_cast<double>(result->steps) / (share * run.model.expected_steps());
  return {result->wall_seconds / (share * run.cost()), clock.is_adaptive() ? steps : 1};
}

/// The median of a few passes over a trial that crashed, which costs far more a step.
Trial typical_trial(const Sweep::Contents& sweep, const std::vector<std::size_t>& runs,
                    InstructionSet instructions) {
  const std::size_t count = std::min<std::size_t>(4, runs.size());
  std::vector<Trial> trials;
  trials.reserve(count);
  for (std::size_t i = 0; i < count; ++i) {
    trials.push_back(
        try_opening(sweep.run(runs[i * (runs.size() - 1) / std::max<std::size_t>(1, count - 1)]),
                    sweep.output, instructions));
  }
  std::sort(trials.begin(), trials.end(),
            [](const Trial& a, const Trial& b) { return a.seconds < b.seconds; });
  return trials.empty() ? Trial() : trials[(count - 1) / 2];
}

}  // namespace

Estimate Sweep::estimate(const Hardware& hardware, Shard shard) const {
  const Workers workers =
      choose_workers({BackendChoice::cpu, hardware.threads, hardware.instructions}, {}, {});
  const std::vector<int> owners = contents_->shards(shard);
  Estimate estimate;
  std::vector<std::size_t> own;
  double cost = 0;
  double adaptive_point_steps = 0;
  double longest = 0;
  double largest = 0;
  for (std::size_t i = 0; i < size(); ++i) {
    if (owners[i] != shard.index) continue;
    const RunSpec run = contents_->run(i);
    const std::int64_t points = run.model.grid.points;
    const Footprint footprint = footprint_of(run, contents_->output);
    estimate.fewest_points = own.empty() ? points : std::min(estimate.fewest_points, points);
    estimate.most_points = std::max(estimate.most_points, points);
    (run.model.clock.is_adaptive() ? adaptive_point_steps : estimate.point_steps) +=
        static_cast<double>(points) * run.model.expected_steps();
    estimate.disk_bytes += footprint.disk;
    largest = std::max(largest, footprint.memory);
    cost += run.cost();
    longest = std::max(longest, run.cost());
    own.push_back(i);
  }
  estimate.runs = static_cast<std::int64_t>(own.size());
  estimate.threads = static_cast<int>(
      std::min<std::size_t>({static_cast<std::size_t>(workers.threads),
                             std::max<std::size_t>(1, own.size()), runs_that_fit(largest)}));
  estimate.memory_bytes = largest * estimate.threads;
  const Trial trial = typical_trial(*contents_, own, workers.instructions);
  estimate.seconds = std::max(longest, cost / estimate.threads) * trial.seconds;
  estimate.point_steps += adaptive_point_steps * trial.steps_per_expected;
  return estimate;
}

}  // namespace compacton
