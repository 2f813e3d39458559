#include "host/studies/converge/ladder.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "compacton/error.hpp"
#include "host/cases/footprint.hpp"
#include "host/cases/keys.hpp"
#include "host/cases/reruns.hpp"
#include "host/diagnostics/blind_spots.hpp"
#include "host/machine/memory.hpp"
#include "host/model/run_coefficients.hpp"
#include "host/results/run_facts.hpp"
#include "host/results/siblings.hpp"
#include "kernels/fourier/transform.hpp"

namespace compacton {
namespace {

constexpr int coarsest_level = -3;  // With the case's own run that makes four, for a third more.
constexpr int checks_lag = 2;       // Two rungs down, the checks cost a fifth of the finest.
constexpr double fewest_cells = 32;
constexpr double faded_share = 1e-4;

/// A key falls as dx^2, like the grid's own error. But nu sets a shock's width, so it falls as dx.
int halvings_of(std::string_view key) {
  return key == "nu" ? 1 : 2;
}

/// A coarser grid must have half the cells, or so many that rounding hardly matters.
/// A lattice keeps its sites, and needs only a few steps.
bool can_coarsen(const Model& model, int level) {
  if (refines_steps_alone(model))
    return model.clock.is_adaptive() ||
           std::ldexp(model.clock.duration / model.clock.dt, level) >= 4;
  const double cells = std::ldexp(static_cast<double>(model.grid.cells()), level);
  return cells >= (cells == std::round(cells) ? fewest_cells : 4 * fewest_cells);
}

/// About 0.7 of the rung's cells, and without a factor in common with them. Steps that are longer
/// in the same ratio should nearly fit the run, since a last step that is cut short errs less.
std::int64_t cells_off_ladder(const Model& rung) {
  const auto cells = static_cast<double>(rung.grid.cells());
  const std::int64_t first = std::llround(0.66 * cells) | 1;
  std::int64_t best = 0;
  double least_misfit = HUGE_VAL;
  for (std::int64_t count = first;
       best == 0 || count < std::min(first + 400, rung.grid.cells() * 3 / 4); count += 2) {
    const double steps = rung.clock.duration / rung.clock.dt * static_cast<double>(count) / cells;
    const double misfit = std::ceil(steps) - steps;
    if (std::gcd(count, rung.grid.cells()) == 1 && misfit > 1e-6 && misfit < least_misfit) {
      best = count;
      least_misfit = misfit;
    }
    if (best == 0 && count > rung.grid.cells()) return first;
  }
  return best;
}

/// On a lattice: about 0.7 of the rung's steps, which share no time with them but the last.
double share_of_steps_off_ladder(const Clock& rung) {
  if (rung.is_adaptive()) return 0.7;
  const double steps = rung.duration / rung.dt;
  std::int64_t count = std::llround(0.66 * steps) | 1;
  while (std::gcd(count, rung.steps()) > 1) count += 2;
  return static_cast<double>(count) / steps;
}

}  // namespace

Ladder::Ladder(RunSpec base, std::string limit)
    : base_(std::move(base)), landing_(base_.model), limit_(std::move(limit)) {
  step_power_ = power_for_stability();
  requests_.push_back({Role::rung, 0, base_});
  try {
    for (int level = -1; level >= coarsest_level && can_coarsen(base_.model, level); --level)
      requests_.insert(requests_.begin(), {Role::rung, level, run_at(level)});
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): a key has left its range, so the
                                 // ladder starts higher.
  }
  const int coarsest = requests_[0].level;
  if (coarsest <= -checks_lag) ask_for_checks(-checks_lag);
  for (int level = coarsest + 1; level < 0; ++level) ask_off_ladder(level);
}

bool refines_steps_alone(const Model& model) {
  return model.grid.is_lattice || model.discretisation->is_spectral();
}

double Ladder::spectral_cells_at(int level) const {
  const auto doublings =
      std::ranges::count_if(finer_from_, [=](int first) { return first <= level; });
  return static_cast<double>(base_.model.grid.cells() << doublings);
}

RunSpec Ladder::run_at(int level) const {
  if (level == 0) return base_;
  if (base_.model.discretisation->is_spectral()) return run_on(spectral_cells_at(level), level);
  return run_on(std::round(std::ldexp(static_cast<double>(base_.model.grid.cells()), level)),
                level);
}

RunSpec Ladder::with_grid(double cells, double halvings) const {
  Parameters changes;
  if (!base_.model.grid.is_lattice)
    changes.push_back({"points", points_with(cells, base_.model.grid)});
  if (!limit_.empty()) {
    const double value = std::get<double>(*value_in_run(base_.parameters, limit_));
    changes.push_back({limit_, value * std::exp2(-halvings * halvings_of(limit_))});
  }
  return with_values(base_, changes);
}

/// One power for all rungs, so that the error in time falls evenly along the ladder.
double Ladder::power_for_stability() const {
  const double share = share_of_stable_step(base_);
  if (share == 0) return 1;
  try {
    const RunSpec finer = with_grid(2 * static_cast<double>(base_.model.grid.cells()), 1);
    const double fall =
        share_of_stable_step(finer) / share * base_.model.clock.dt / finer.model.clock.dt;
    return std::max(1.0, std::round(std::log2(fall)));
  } catch (const InputError&) {
    return 1;
  }
}

RunSpec Ladder::run_on(double cells, double halvings) const {
  const RunSpec run = with_grid(cells, halvings);
  const Clock& before = base_.model.clock;
  const bool has_followed = before.is_adaptive() ? run.model.clock.tolerance != before.tolerance
                                                 : run.model.clock.dt != before.dt;
  if (step_power_ > 1)
    return as_stable_as(base_,
                        with_values(run, {{"dt", before.dt * std::exp2(-step_power_ * halvings)}}));
  return as_stable_as(base_, has_followed ? run : with_shorter_steps(run, halvings));
}

void Ladder::ask_off_ladder(int level) {
  if (refines_steps_alone(base_.model)) {
    // A Fourier grid stays as it is, so only this finer one can show its error.
    const auto cells = static_cast<double>(
        kernels::fourier::next_fast_size(std::llround(1.7 * spectral_cells_at(level))));
    const double halvings = level + std::log2(share_of_steps_off_ladder(run_at(level).model.clock));
    requests_.push_back({Role::off_ladder, level, run_on(cells, halvings)});
    return;
  }
  const auto cells = static_cast<double>(cells_off_ladder(run_at(level).model));
  const double halvings = std::log2(cells / static_cast<double>(base_.model.grid.cells()));
  requests_.push_back({Role::off_ladder, level, run_on(cells, halvings)});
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

void Ladder::ask_for_next_rung(bool needs_finer_grid, double largest_run) {
  const int level = rungs_.back().level + 1;
  if (needs_finer_grid) finer_from_.push_back(level);
  try {
    RunSpec run = run_at(level);
    const double size = static_cast<double>(run.model.grid.points) * run.model.expected_steps();
    if (size > largest_run || footprint_of(run, {}).peak_memory > usable_memory()) {
      limit_met_ = size > largest_run ? "--largest-run" : "the memory";
      return;
    }
    requests_.push_back({Role::rung, level, std::move(run)});
  } catch (const InputError&) {
    return;
  }
  if (rungs_.size() < checks_lag) return;
  ask_for_checks(level - checks_lag);
  ask_off_ladder(level - 1);
}

std::size_t Ladder::runs() const {
  std::size_t count = 0;
  for (const Rung& rung : rungs_)
    count += 1 + (rung.disturbed ? 1 : 0) + (rung.with_shorter_steps ? 1 : 0) +
             (rung.off_ladder ? 1 : 0);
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
      const NumberTable series =
          completed ? series_of(folder.journal().read(run.id)) : NumberTable{};
      // With steps twice too long, the next rung already cuts each interval.
      const bool is_blind = hidden_errors(run.model, 2 * landing_.longest_step(), series).any();
      rungs_.push_back({request.level, std::move(reading), is_blind});
      continue;
    }
    const auto rung = std::find_if(rungs_.begin(), rungs_.end(),
                                   [&](const Rung& one) { return one.level == request.level; });
    if (rung == rungs_.end()) continue;
    if (request.role == Role::disturbed && completed && rung->reading.record.verdict.completed()) {
      const std::vector<double> u = saved_snapshots(folder, rung->reading.record.id).back().u;
      const double gap =
          distance_between({run.model.grid, u}, saved_snapshots(folder, run.id).back().u).max;
      // A disturbance that merely outlasts a decaying field has not grown.
      const double faint = faded_share * scale_of(initial_state(run.parts, run.model)).amplitude;
      rung->disturbance = gap > 0 ? gap / std::max(scale_of(u).amplitude, faint) : 0;
    }
    (request.role == Role::disturbed    ? rung->disturbed
     : request.role == Role::off_ladder ? rung->off_ladder
                                        : rung->with_shorter_steps) = std::move(reading);
  }
  return is_whole;
}

}  // namespace compacton
