// The exponents of each run, as a table.
#include <fmt/ranges.h>
#include <algorithm>

#include "host/cases/resolve_run.hpp"
#include "host/diagnostics/grade.hpp"
#include "host/input/refuse.hpp"
#include "host/machine/memory.hpp"
#include "host/output/csv.hpp"
#include "host/solve/linear_system.hpp"
#include "host/stability/exponents.hpp"
#include "host/stability/small_waves.hpp"
#include "host/studies/driver/analysis.hpp"

namespace compacton {
namespace {

/// A finished analysis has no disturbances, and an unstable run has nothing. Folder format 3 lacks
/// the last.
enum GrowthList { of_times, of_logarithms, of_disturbances, of_step_errors, growth_lists };

NumberLists lists_of(const Growth& growth) {
  return {growth.times, growth.logarithms, growth.disturbances, growth.step_errors};
}

Growth growth_in(NumberLists lists, const kernels::RunState& state = {}) {
  lists.resize(growth_lists);
  return {state, lists[of_disturbances], lists[of_times], lists[of_logarithms],
          lists[of_step_errors]};
}

std::string warning_about(const Growth& growth, const Exponents& found, const RunRecord& run) {
  if (found.empty()) return {};
  const Grade& grade = run.grade;
  std::vector<std::string> said;
  // Chaos spoils a run's last state, but not its exponents.
  const bool is_only_chaotic = grade.reason == chaos_reason && found[0].value > found[0].error;
  if (grade.quality > Quality::good && !is_only_chaotic)
    said.push_back(
        fmt::format("The run is {} ({}), so its exponents may be wrong. Compare with more points "
                    "and a shorter dt.",
                    name_of(grade.quality), grade.reason));
  if (growth.step_errors.empty())
    said.emplace_back("The step was not checked for these exponents. Try --recompute.");
  if (const std::optional<StepError> error = first_step_error(growth))
    said.push_back(
        fmt::format("dt is too long for exponent {}: half steps change its rate by {:.2g}. From "
                    "there down, exponents may be "
                    "the rule's and not the equation's. Try a shorter dt, and with viscosity rule "
                    "= \"esdirk4\".",
                    error->index + 1, error->change));
  const Model model = model_of(run.parameters);
  std::string doubt =
      doubt_from_small_waves(model, run.last_row.last("mass") / model.grid.length,
                             std::fmax(run.adaptive.dt_max, model.clock.dt), found[0]);
  if (!doubt.empty()) said.push_back(std::move(doubt));
  return fmt::to_string(fmt::join(said, " "));
}

double transient_of(const RunSpec& run, const LyapunovGoal& goal) {
  return goal.after.value_or(run.model.clock.duration / 10);
}

/// Those that no constraint or condition fixes. There are as many exponents.
double free_values_of(const RunSpec& run) {
  const Model& model = run.model;
  if (model.discretisation->system() == nullptr) return static_cast<double>(model.grid.points);
  const Linearisation rows = model.discretisation->linearised(
      {model.grid, initial_state(run.parts, model)}, {}, model.clock.t_start);
  return static_cast<double>(std::ranges::count(constraint_rows(rows), false));
}

/// Checks every run before any starts. Returns the most memory that one needs.
double check_goal(const Sweep::Contents& sweep, const LyapunovGoal& goal) {
  double bytes = 0;
  for (std::size_t i = 0; i < sweep.runs.size(); ++i) {
    const RunSpec run = sweep.run(i);
    require_slopes(run.model);
    const System* system = run.model.equation->system.get();
    if (run.model.discretisation->is_spectral() && system != nullptr && system->has_constraints())
      refuse(
          "lyapunov",
          "cannot keep a constraint under scheme = \"fourier\". Put it into the other equations.");
    const Clock& clock = run.model.clock;
    const auto points = static_cast<double>(run.model.unknowns());
    const auto count = static_cast<double>(goal.count);
    if (count < 1 || count > free_values_of(run))
      refuse("--count", "must lie between 1 and the number of {}, {}",
             points == free_values_of(run) && run.model.fields().count() == 1 ? "points"
                                                                              : "free values",
             free_values_of(run));
    const double after = transient_of(run, goal);
    if (!(after >= 0 &&
          clock.duration - after >=
              (clock.is_adaptive() ? clock.duration / 1000 : Growth::blocks * clock.dt)))
      refuse("--after", "must not be negative, and must leave {} steps of a run that lasts {}",
             Growth::blocks, clock.duration);
    const double a_stage =
        run.model.discretisation->system() != nullptr ? 60 * run.model.fields().count() : 40;
    bytes = std::max(bytes, 8 * points * (3 * count + a_stage * run.model.stages().stages));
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
    Growth growth = last && last->state ? growth_in(last->lists, *last->state)
                                        : growth_at_start(run, goal_.count);
    const bool is_stable = follow_growth(run, transient_of(run, goal_), growth, effort,
                                         checkpoints.seconds_between, [&] {
                                           checkpoints.save({lists_of(growth), growth.state});
                                         });
    growth.disturbances.clear();
    return lists_of(is_stable ? growth : Growth());
  }

  void write_tables(const Folder& folder, OwnFiles& files) override {
    CsvWriter table(files.claim("lyapunov.csv"), "run_id", folder.plan().label_names,
                    folder.plan().swept_keys, "index", "exponent", "error", "finding", "warning");
    for_each_analysis(folder, [&](const AnalysedRun& run) {
      const Growth growth = growth_in(run.lists);
      const auto& [name, found] = findings_.runs.emplace_back(run.name, exponents_of(growth));
      const std::string& warning =
          findings_.warnings.emplace_back(warning_about(growth, found, run.record));
      for (std::size_t k = 0; k < std::max<std::size_t>(1, found.size()); ++k) {
        const Exponent one = found.empty() ? Exponent() : found[k];
        table.row(name.id, name.labels, name.swept_values, k + 1, one.value, one.error,
                  found.empty() ? "unstable" : "completed", warning);
      }
    });
    table.commit();
  }

  Findings<Exponents>& findings() { return findings_; }

 private:
  LyapunovGoal goal_;
  Findings<Exponents> findings_;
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
  return findings_of(analysis, contents, check_goal(contents, goal), folder, options);
}

}  // namespace compacton
