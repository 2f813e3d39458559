// The exponents of each run, as a table.
#include <algorithm>

#include "host/input/refuse.hpp"
#include "host/machine/memory.hpp"
#include "host/output/csv.hpp"
#include "host/scheduler/batch.hpp"
#include "host/stability/exponents.hpp"
#include "host/studies/driver/analysis.hpp"

namespace compacton {
namespace {

/// A finished analysis has the first two, which are empty for an unstable run.
enum GrowthList { of_times, of_logarithms, of_disturbances };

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

class LyapunovAnalysis final : public Analysis {
 public:
  explicit LyapunovAnalysis(const LyapunovGoal& goal) : goal_(goal) {}

  std::string question() const override {
    return fmt::format("lyapunov 1: {} {}", goal_.count, goal_.after.value_or(-1));
  }

  NumberLists analyse(const RunSpec& run, const Effort& effort,
                      const AnalysisCheckpoints& checkpoints) const override {
    const std::optional<StoredAnalysis>& last = checkpoints.last;
    Growth growth = last && last->state ? Growth{*last->state, last->lists.at(of_disturbances),
                                                 last->lists[of_times], last->lists[of_logarithms]}
                                        : growth_at_start(run, goal_.count);
    const bool is_stable = follow_growth(
        run, transient_of(run, goal_), growth, effort, checkpoints.seconds_between, [&] {
          checkpoints.save({{growth.times, growth.logarithms, growth.disturbances}, growth.state});
        });
    return is_stable ? NumberLists{growth.times, growth.logarithms} : NumberLists(2);
  }

  void write_tables(const Folder& folder, OwnFiles& files) override {
    CsvWriter table(files.claim("lyapunov.csv"), "run_id", folder.plan().label_names,
                    folder.plan().swept_keys, "index", "exponent", "error", "finding");
    for_each_analysis(folder, [&](const AnalysedRun& run) {
      const auto& [name, found] = findings_.emplace_back(
          run.name, exponents_of({{}, {}, run.lists.at(of_times), run.lists.at(of_logarithms)}));
      for (std::size_t k = 0; k < std::max<std::size_t>(1, found.size()); ++k) {
        const Exponent one = found.empty() ? Exponent() : found[k];
        table.row(name.id, name.labels, name.swept_values, k + 1, one.value, one.error,
                  found.empty() ? "unstable" : "completed");
      }
    });
    table.commit();
  }

  const auto& findings() const { return findings_; }

 private:
  LyapunovGoal goal_;
  std::vector<std::pair<RunName, Exponents>> findings_;
};

}  // namespace

std::unique_ptr<Analysis> lyapunov_analysis(std::istream& goal) {
  std::size_t count = 0;
  double after = -1;
  goal >> count >> after;
  return std::make_unique<LyapunovAnalysis>(
      LyapunovGoal{count, after < 0 ? std::nullopt : std::optional(after)});
}

Findings<Exponents> lyapunov(const Sweep& sweep, const LyapunovGoal& goal,
                             const std::filesystem::path& folder, const RunOptions& options) {
  const Sweep::Contents& contents = sweep.contents();
  LyapunovAnalysis analysis(goal);
  Summary summary = analyse_sweep(analysis, contents, check_goal(contents, goal), folder, options);
  const Batch own = batch_of(contents, options.shard);
  std::string warning;
  for (std::size_t i = 0; i < analysis.findings().size(); ++i) {
    const RunSpec run = own.make(own.runs[i].combination);
    const Exponents& found = analysis.findings()[i].second;
    const double spurious = spurious_exponent(run.model, initial_state(run.parts, run.model));
    if (!found.empty() &&
        spurious > found.back().value - found.back().error - 0.1 * std::abs(spurious))
      warning = fmt::format(
          "warning: rule = {} lets the shortest waves decay at only {:.2g}, so exponents from "
          "there down are the rule's and not the equation's. Use rule = \"esdirk4\".",
          run.model.rule->name, spurious);
  }
  if (!warning.empty() && options.on_note) options.on_note(warning);
  return {contents.space.label_names(), contents.swept_keys, analysis.findings(),
          std::move(summary)};
}

}  // namespace compacton
