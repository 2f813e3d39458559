#include "host/studies/converge/ladder.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "compacton/error.hpp"
#include "host/cases/footprint.hpp"
#include "host/cases/keys.hpp"
#include "host/cases/reruns.hpp"
#include "host/machine/memory.hpp"
#include "host/model/run_coefficients.hpp"
#include "host/results/siblings.hpp"

namespace compacton {
namespace {

constexpr int coarsest_level = -3;  // With the case's own run that makes four, for a third more.
constexpr int checks_lag = 2;       // Two rungs down, the checks cost a fifth of the finest.
constexpr double fewest_points = 32;

/// A key falls as dx^2, like the grid's own error. But nu sets a shock's width, so it falls as dx.
int halvings_of(std::string_view key) {
  return key == "nu" ? 1 : 2;
}

/// A coarser grid must have half the points, or so many that rounding hardly matters.
bool can_coarsen(const Grid& grid, int level) {
  const double points = std::ldexp(static_cast<double>(grid.points), level);
  return points >= (points == std::round(points) ? fewest_points : 4 * fewest_points);
}

}  // namespace

Ladder::Ladder(RunSpec base, std::string limit) : base_(std::move(base)), limit_(std::move(limit)) {
  requests_.push_back({Role::rung, 0, base_});
  try {
    for (int level = -1; level >= coarsest_level && can_coarsen(base_.model.grid, level); --level)
      requests_.insert(requests_.begin(), {Role::rung, level, run_at(level)});
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): a key has left its range, so the
                                 // ladder starts higher.
  }
  if (requests_[0].level <= -checks_lag) ask_for_checks(-checks_lag);
}

RunSpec Ladder::run_at(int level) const {
  if (level == 0) return base_;
  Parameters changes{
      {"points", std::round(std::ldexp(static_cast<double>(base_.model.grid.points), level))}};
  if (!limit_.empty()) {
    const double value = std::get<double>(*value_in_run(base_.parameters, limit_));
    changes.push_back({limit_, std::ldexp(value, -level * halvings_of(limit_))});
  }
  const RunSpec run = with_values(base_, changes);
  const Clock& before = base_.model.clock;
  const bool has_followed = before.is_adaptive() ? run.model.clock.tolerance != before.tolerance
                                                 : run.model.clock.dt != before.dt;
  return has_followed ? run : with_shorter_steps(run, level);
}

void Ladder::ask_for_checks(int level) {
  requests_.push_back({Role::shorter_steps, level, with_shorter_steps(untied(run_at(level)))});
  ask_to_disturb(level);
}

void Ladder::ask_to_disturb(int level) {
  const RunSpec run = untied(run_at(level));
  const RunSpec tighter = with_values(run, {{"newton.tolerance", run.model.tolerance / 100}});
  requests_.push_back({Role::disturbed, level, with_jitter(tighter, tiny_noise)});
}

void Ladder::ask_for_next_rung() {
  const int level = rungs_.back().level + 1;
  try {
    RunSpec run = run_at(level);
    if (footprint_of(run, {}).peak_memory > usable_memory()) return;
    requests_.push_back({Role::rung, level, std::move(run)});
  } catch (const InputError&) {
    return;
  }
  if (rungs_.size() >= checks_lag) ask_for_checks(level - checks_lag);
}

std::size_t Ladder::runs() const {
  std::size_t count = 0;
  for (const Rung& rung : rungs_)
    count += 1 + (rung.disturbed ? 1 : 0) + (rung.with_shorter_steps ? 1 : 0);
  return count;
}

std::vector<RunSpec> Ladder::wanted() const {
  std::vector<RunSpec> runs;
  runs.reserve(requests_.size());
  for (const Request& request : requests_) runs.push_back(request.run);
  return runs;
}

bool Ladder::read(const Folder& folder) {
  const bool is_whole = std::all_of(requests_.begin(), requests_.end(), [&](const Request& one) {
    return folder.journal().has(one.run.id);
  });
  for (const Request& request : std::exchange(requests_, {})) {
    const RunSpec& run = request.run;
    if (!folder.journal().has(run.id)) continue;
    Reading reading(folder, run.id);
    const bool completed = reading.record.verdict.completed();
    if (request.role == Role::rung) {
      if (completed) seconds_per_cost_ = reading.record.wall_seconds / run.cost();
      if (!rungs_.empty() && rungs_.back().level + 1 != request.level) rungs_.clear();
      rungs_.push_back({request.level, std::move(reading)});
      continue;
    }
    const auto rung = std::find_if(rungs_.begin(), rungs_.end(),
                                   [&](const Rung& one) { return one.level == request.level; });
    if (rung == rungs_.end()) continue;
    if (request.role == Role::disturbed && completed && rung->reading.record.verdict.completed()) {
      const std::vector<double> u = saved_snapshots(folder, rung->reading.record.id).back().u;
      const double gap =
          distance_between({run.model.grid, u}, saved_snapshots(folder, run.id).back().u).max;
      rung->disturbance = gap > 0 ? gap / scale_of(u).amplitude : 0;
    }
    (request.role == Role::disturbed ? rung->disturbed : rung->with_shorter_steps) =
        std::move(reading);
  }
  return is_whole;
}

}  // namespace compacton
