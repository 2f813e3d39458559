#include <algorithm>

#include "host/cases/footprint.hpp"
#include "host/scheduler/backend_choice.hpp"
#include "host/scheduler/batch.hpp"

namespace compacton {
namespace {

/// Times the opening steps of a few runs, on one core.
double seconds_per_cost(const Sweep::Contents& sweep, const std::vector<std::size_t>& runs,
                        InstructionSet instructions) {
  constexpr double trial_cost = 2e7;
  const std::size_t trials = std::min<std::size_t>(4, runs.size());
  std::vector<double> rates;
  for (std::size_t trial = 0; trial < trials; ++trial) {
    RunSpec run = sweep.run(runs[trial * (runs.size() - 1) / std::max<std::size_t>(1, trials - 1)]);
    Clock& clock = run.model.clock;
    const OutputSettings output{sweep.output.interval(clock), {}, "none"};
    clock.t_end = std::min(clock.t_end, std::max(clock.dt, clock.t_end * trial_cost / run.cost()));
    run_in_memory(batch_of({run}, output), output,
                  {.instructions = instructions, .devices = {}, .description = {}},
                  [&](const RunResult& result) {
                    const double share = static_cast<double>(result.steps + 1) /
                                         static_cast<double>(clock.steps() + 1);
                    rates.push_back(result.wall_seconds / (share * run.cost()));
                  });
  }
  // The median passes over a trial that crashed, which costs far more a step.
  std::sort(rates.begin(), rates.end());
  return rates.empty() ? 0 : rates[(rates.size() - 1) / 2];
}

}  // namespace

Estimate Sweep::estimate(const Hardware& hardware, Shard shard) const {
  const Workers workers =
      choose_workers({BackendChoice::cpu, hardware.threads, hardware.instructions}, {}, {});
  const std::vector<int> owners = contents_->shards(shard);
  Estimate estimate;
  std::vector<std::size_t> own;
  double cost = 0;
  double longest = 0;
  double largest = 0;
  for (std::size_t i = 0; i < size(); ++i) {
    if (owners[i] != shard.index) continue;
    const RunSpec run = contents_->run(i);
    const std::int64_t points = run.model.grid.points;
    const Footprint footprint = footprint_of(run, contents_->output);
    estimate.fewest_points = own.empty() ? points : std::min(estimate.fewest_points, points);
    estimate.most_points = std::max(estimate.most_points, points);
    estimate.point_steps +=
        static_cast<double>(points) * static_cast<double>(run.model.clock.steps());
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
  estimate.seconds = std::max(longest, cost / estimate.threads) *
                     seconds_per_cost(*contents_, own, workers.instructions);
  return estimate;
}

}  // namespace compacton
