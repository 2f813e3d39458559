// The exponents of each run, as a table.
#include <algorithm>

#include "host/input/refuse.hpp"
#include "host/machine/memory.hpp"
#include "host/stability/exponents.hpp"
#include "host/studies/driver/analysis.hpp"

namespace compacton {
namespace {

/// A finished analysis has the first two, which are empty for an unstable run.
enum GrowthList { of_times, of_logarithms, of_disturbances, of_progress, of_levels };

NumberLists lists_of(const Growth& growth) {
  const auto& [step, iterations, pivoted, guess_order, control] = growth.state.progress;
  std::vector<double> progress{control.dt, control.dt_min, control.dt_max};
  progress.insert(progress.end(), control.times.begin(), control.times.end());
  for (const std::int64_t count : {step, guess_order, control.crawling_steps})
    progress.push_back(static_cast<double>(count));
  NumberLists lists{growth.times, growth.logarithms, growth.disturbances, progress};
  lists.insert(lists.end(), growth.state.levels.begin(), growth.state.levels.end());
  return lists;
}

Growth growth_in(const NumberLists& lists) {
  Growth growth{{}, lists.at(of_disturbances), lists[of_times], lists[of_logarithms]};
  const auto number = [&](std::size_t index) { return lists.at(of_progress).at(index); };
  const auto count = [&](std::size_t index) { return std::llround(number(index)); };
  growth.state.progress = {
      count(7),
      0,
      0,
      count(8),
      {{number(3), number(4), number(5), number(6)}, number(0), number(1), number(2), 0, count(9)}};
  for (int age = 0; age < kernels::level_count; ++age)
    growth.state.levels[age] = lists.at(of_levels + age);
  return growth;
}

double transient_of(const RunSpec& run, const LyapunovGoal& goal) {
  return goal.after.value_or(run.model.clock.duration / 10);
}

/// Checks every run before any starts. Returns the most memory that one needs.
double check_goal(const Sweep::Contents& sweep, const LyapunovGoal& goal) {
  double bytes = 0;
  for (std::size_t i = 0; i < sweep.runs.size(); ++i) {
    const RunSpec run = sweep.run(i);
    const Clock& clock = run.model.clock;
    const auto points = static_cast<double>(run.model.grid.points);
    const auto count = static_cast<double>(goal.count);
    if (count < 1 || count > points)
      refuse("--count", "must lie between 1 and the number of points, {}", points);
    const double after = transient_of(run, goal);
    if (!(after >= 0 &&
          clock.duration - after >=
              (clock.is_adaptive() ? clock.duration / 1000 : Growth::blocks * clock.dt)))
      refuse("--after", "must not be negative, and must leave {} steps of a run that lasts {}",
             Growth::blocks, clock.duration);
    bytes = std::max(bytes, 8 * points * (3 * count + 40 * run.model.stages().stages));
  }
  if (bytes > usable_memory())
    refuse("--count", "{} disturbances need {:.3g} GB", goal.count, bytes / 1e9);
  return bytes;
}

}  // namespace

Findings<Exponents> lyapunov(const Sweep& sweep, const LyapunovGoal& goal,
                             const std::filesystem::path& folder, const RunOptions& options) {
  const Sweep::Contents& contents = sweep.contents();
  const double bytes = check_goal(contents, goal);
  Analysis analysis(contents, folder,
                    fmt::format("lyapunov 1: {} {}", goal.count, goal.after.value_or(-1)), options);
  const auto analyse = [&](const RunSpec& run, const Effort& effort) {
    const std::optional<NumberLists> stored = analysis.stored(run.id);
    Growth growth = stored ? growth_in(*stored) : growth_at_start(run, goal.count);
    const bool is_stable =
        follow_growth(run, transient_of(run, goal), growth, effort, options.checkpoint_seconds,
                      [&] { analysis.store(run.id, lists_of(growth)); });
    analysis.store(run.id,
                   is_stable ? NumberLists{growth.times, growth.logarithms} : NumberLists(2));
  };
  analysis.complete(
      bytes, [](const NumberLists& lists) { return lists.size() == 2; }, analyse);

  Findings<Exponents> findings{contents.space.label_names(), contents.swept_keys, {}, {}};
  std::string warning;
  findings.summary = analysis.finish([&](OwnFiles& files) {
    CsvWriter table(files.claim("lyapunov.csv"), "run_id", findings.label_names,
                    findings.swept_keys, "index", "exponent", "error", "finding");
    for (std::size_t i = 0; i < contents.runs.size(); ++i) {
      const RunSpec run = contents.run(i);
      const NumberLists lists = analysis.stored(run.id).value();
      const auto& [name, found] = findings.runs.emplace_back(
          analysis.name_of(i), exponents_of({{}, {}, lists[of_times], lists[of_logarithms]}));
      for (std::size_t k = 0; k < std::max<std::size_t>(1, found.size()); ++k) {
        const Exponent one = found.empty() ? Exponent() : found[k];
        table.row(name.id, name.labels, name.swept_values, k + 1, one.value, one.error,
                  found.empty() ? "unstable" : "completed");
      }
      const double spurious = spurious_exponent(run.model, initial_state(run.parts, run.model));
      if (!found.empty() &&
          spurious > found.back().value - found.back().error - 0.1 * std::abs(spurious))
        warning = fmt::format(
            "warning: rule = {} lets the shortest waves decay at only {:.2g}, so exponents from "
            "there down are the rule's and not the equation's. Use rule = \"esdirk4\".",
            run.model.rule->name, spurious);
    }
    table.commit();
  });
  if (!warning.empty() && options.on_note) options.on_note(warning);
  return findings;
}

}  // namespace compacton
