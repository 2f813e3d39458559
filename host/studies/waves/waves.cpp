// The wave of each run, its branch and its eigenvalues, as tables.
#include "compacton/waves.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/cases/definitions.hpp"
#include "host/cases/keys.hpp"
#include "host/cases/reruns.hpp"
#include "host/discretisation/blocks/on_blocks.hpp"
#include "host/discretisation/fourier/dense_rows.hpp"
#include "host/input/refuse.hpp"
#include "host/output/csv.hpp"
#include "host/studies/driver/analysis.hpp"
#include "host/studies/waves/stored_branch.hpp"

namespace compacton {
namespace {

constexpr std::string_view hold_prefix = "hold.";

std::optional<double> number_in(const RunSpec& run, std::string_view key) {
  const Value* value = value_in_run(run.parameters, key);
  const double* number = value != nullptr ? std::get_if<double>(value) : nullptr;
  return number != nullptr ? std::optional(*number) : std::nullopt;
}

GivenHolds holds_of(const RunSpec& run) {
  GivenHolds given{number_in(run, "hold.c"), number_in(run, "hold.height"),
                   number_in(run, "hold.mean"), number_in(run, "hold.omega")};
  if (given.speed) *given.speed -= run.model.frame_speed;
  return given;
}

WaveProblem problem_of(const Model& model) {
  const language::Region region{model.grid.origin, model.grid.length, model.clock.t_start,
                                model.clock.t_end};
  return {std::make_shared<const System>(system_of(*model.equation, region)),
          [scheme = model.discretisation](const System& system, const Grid& grid) {
            return scheme->lineariser(system, grid);
          }};
}

/// A hold that is followed need not be given. It then starts where the first wave is, and takes the
/// place of another that picks the same wave.
class KeyFollower {
 public:
  KeyFollower(const RunSpec& run, std::string key, const Wave& first)
      : run_(&run),
        key_(std::move(key)),
        start_(number_in(run, key_)),
        problem_(problem_of(run.model)) {
    if (start_) return;
    const bool turns = !first.frame.empty() && !first.frame[0].turned.empty();
    start_ = key_ == "hold.c"        ? first.speed() + run.model.frame_speed
             : key_ == "hold.height" ? first.height().value
             : key_ == "hold.mean"   ? first.level().value
                                     : (turns ? first.frame[0].speed : 0);
    rival_ = key_ == "hold.mean" || (key_ == "hold.c" && turns) ? nullptr
             : key_ != "hold.height"                            ? &GivenHolds::height
             : turns                                            ? &GivenHolds::omega
                                                                : &GivenHolds::speed;
  }

  double start() const { return *start_; }

  GivenHolds holds_at(double value) const {
    GivenHolds given = holds_of(*run_);
    if (rival_ != nullptr) (given.*rival_).reset();
    if (key_ == "hold.c") given.speed = value - run_->model.frame_speed;
    if (key_ == "hold.height") given.height = value;
    if (key_ == "hold.mean") given.mean = value;
    if (key_ == "hold.omega") given.omega = value;
    return given;
  }

  WaveProblem operator()(double value, Wave& wave) const {
    if (key_.starts_with(hold_prefix)) {
      set_holds(wave, holds_at(value));
      return problem_;
    }
    const Grid& grid = run_->model.grid;
    const RunSpec changed = with_values(
        *run_, {{key_, value}, {"points", static_cast<double>(grid.points)}}, Ring::follows);
    set_holds(wave, holds_of(changed));
    if (changed.model.grid.length != grid.length || key_ == "length") {
      wave.grid.length = changed.model.grid.length;
      wave.grid.origin = changed.model.grid.origin;
    }
    return problem_of(changed.model);
  }

 private:
  const RunSpec* run_;
  std::string key_;
  std::optional<double> start_;
  WaveProblem problem_;
  std::optional<double> GivenHolds::*rival_ = nullptr;
};

NumberLists analysed_branch(const RunSpec& run, const WavesGoal& goal, const Effort& effort) {
  const Model& model = run.model;
  const WaveProblem problem = problem_of(model);
  const std::vector<double> guess = initial_state(run.parts, model);
  GivenHolds given = holds_of(run);
  const WaveOutcome found = find_wave(problem, model.grid, guess, given, effort);
  if (!found.wave) return lists_of(found);
  const Wave& wave = *found.wave;
  const ModeRequest request{goal.modes, goal.bloch, Depth::thorough};
  FollowedBranch branch{{}, BranchEnd::arrived};
  const KeyFollower key(run, goal.follow, wave);
  if (goal.follow.empty() || key.start() == goal.until) {
    branch.waves = {{wave, assess(problem, wave, request, effort)}};
    if (!goal.follow.empty()) branch.waves[0].found.point.key = goal.until;
  } else {
    if (goal.follow.starts_with(hold_prefix) && !can_hold(wave, key.holds_at(key.start())))
      return lists_of(WaveOutcome{std::nullopt, NoWave::nothing_to_hold});
    branch =
        follow_branch(wave, {std::cref(key), key.start(), goal.until, goal.steps}, request, effort);
  }
  for (auto& [one, assessed] : branch.waves) {
    const double c0 = goal.follow == "c0" && model.frame_speed == key.start() ? assessed.point.key
                                                                              : model.frame_speed;
    assessed.point.c += one.travels() ? c0 : 0;
  }
  Wave guessed{model.fields(), model.grid, guess};
  guessed.read_form(given.mean.has_value());
  const bool is_free =
      !given.speed && !given.height && !given.omega && guessed.form != Wave::Form::flat;
  return lists_of(branch, is_free ? guessed.height().value : not_applicable);
}

class WavesAnalysis final : public Analysis {
 public:
  explicit WavesAnalysis(WavesGoal goal) : goal_(std::move(goal)) {}

  std::string question() const override {
    return fmt::format("waves 1: {} {} {} {} {}", goal_.modes, goal_.bloch, goal_.steps,
                       goal_.follow.empty() ? 0 : goal_.until, goal_.follow);
  }

  NumberLists analyse(const RunSpec& run, const Effort& effort,
                      const AnalysisCheckpoints& /*checkpoints*/) const override {
    try {
      return analysed_branch(run, goal_, effort);
    } catch (const algebra::AlgebraError& error) {
      refuse("equation", "in a wave's own frame, {}.", error.what());
    }
  }

  void write_tables(const Folder& folder, OwnFiles& files) override {
    const Plan& plan = folder.plan();
    // The followed key has one column, even if it is also swept.
    const std::vector<std::string> followed(
        goal_.follow.empty() ? 0 : 1,
        goal_.follow + (std::ranges::count(plan.swept_keys, goal_.follow) > 0 ? ".followed" : ""));
    CsvWriter table(files.claim("waves.csv"), "run_id", plan.label_names, plan.swept_keys, "point",
                    followed, "c", "c_error", "omega", "height", "level", "mass", "growth_rate",
                    "growth_error", "frequency", "finding", "event", "event_error", "height_error",
                    "omega_error", "warning");
    CsvWriter modes(files.claim("eigenvalues.csv"), "run_id", plan.label_names, plan.swept_keys,
                    "point", "mode", "growth_rate", "frequency", "error", "kind", "bloch");
    std::vector<std::string> fields;
    for (std::size_t i = 0; i < plan.ids.size(); ++i) {
      if (!plan.owns(i)) continue;
      for (const std::string& name : folder.journal().read(plan.ids[i]).record.form.columns) {
        if (std::ranges::count(fields, name) == 0) fields.push_back(name);
      }
    }
    std::vector<std::string> of_mode;
    for (const std::string& name : fields) {
      const std::string stem = fields.size() == 1 ? "mode" : "mode_" + name;
      of_mode.insert(of_mode.end(), {stem + "_real", stem + "_imag"});
    }
    CsvWriter profiles(files.claim("profiles.csv"), "run_id", plan.label_names, plan.swept_keys,
                       "point", "x", fields, of_mode);
    for_each_analysis(folder, [&](const AnalysedRun& run) {
      Branch& branch = findings_.runs.emplace_back(run.name, Branch()).second;
      std::vector<std::string> said;
      for (const StoredWave& wave : waves_in(run.lists, goal_.follow)) {
        const WavePoint& point = branch.emplace_back(wave.point);
        write_point(table, modes, run.name, branch.size(), point);
        write_profile(profiles, run, branch.size(), wave, fields);
        if (!point.warning.empty() && std::ranges::count(said, point.warning) == 0)
          said.push_back(point.warning);
      }
      findings_.warnings.push_back(fmt::to_string(fmt::join(said, " ")));
    });
    profiles.commit();
    modes.commit();
    table.commit();
  }

  Findings<Branch>& findings() { return findings_; }

 private:
  void write_point(CsvWriter& table, CsvWriter& modes, const RunName& name, std::size_t number,
                   const WavePoint& point) const {
    table.row(name.id, name.labels, name.swept_values, number,
              std::vector<double>(goal_.follow.empty() ? 0 : 1, point.key), point.c, point.c_error,
              point.omega, point.height, point.level, point.mass, point.growth_rate,
              point.growth_error, point.frequency, name_of(point.finding), name_of(point.event),
              point.event_error, point.height_error, point.omega_error, point.warning);
    for (std::size_t k = 0; k < point.modes.size(); ++k) {
      const WaveMode& mode = point.modes[k];
      modes.row(name.id, name.labels, name.swept_values, number, k + 1, mode.eigenvalue.real(),
                mode.eigenvalue.imag(), mode.error,
                std::array{"physical", "neutral", "grid"}.at(static_cast<std::size_t>(mode.kind)),
                mode.bloch);
    }
  }

  static void write_profile(CsvWriter& table, const AnalysedRun& run, std::size_t number,
                            const StoredWave& wave, const std::vector<std::string>& fields) {
    Grid grid = run.record.grid();
    grid.origin = wave.origin;
    grid.length = wave.length;
    const std::vector<std::string>& own = run.record.form.columns;
    for (std::int64_t m = 0; m < grid.points && !wave.u.empty(); ++m) {
      std::vector<double> cells(3 * fields.size(), not_applicable);
      for (std::size_t f = 0; f < own.size(); ++f) {
        const std::size_t column = std::ranges::find(fields, own[f]) - fields.begin();
        const std::size_t i = f * grid.points + m;
        cells[column] = wave.u.at(i);
        if (wave.mode_real.empty()) continue;
        cells[fields.size() + 2 * column] = wave.mode_real.at(i);
        cells[fields.size() + 2 * column + 1] = wave.mode_imaginary.at(i);
      }
      table.row(run.name.id, run.name.labels, run.name.swept_values, number, grid.x(m), cells);
    }
  }

  WavesGoal goal_;
  Findings<Branch> findings_;
};

/// A definition comes first, then a key, and then a hold.
std::string key_to_follow(const RunSpec& run, const std::string& typed) {
  if (definition_in(run.given, typed) != nullptr) return std::string(definition_prefix) + typed;
  const std::optional<std::string> hold = find_key(std::string(hold_prefix) + typed);
  const std::string key = hold ? *hold : canonical_key(typed, "--follow");
  constexpr std::array fixed{"dx", "points", "dt", "t_end", "t_start", "origin", "tau"};
  if (!is_run_key(key) || !is_numeric_key(key) || is_whole_key(key) || split_part_key(key) ||
      std::ranges::count(fixed, key) > 0 || key.starts_with("newton."))
    refuse("--follow", "{} is no number of the equation. Follow a coefficient, length or a hold.",
           key);
  return key;
}

/// Checks every run before any starts. Returns the most memory that one needs.
double check_runs(const Sweep::Contents& sweep, const WavesGoal& goal) {
  double bytes = 0;
  for (std::size_t i = 0; i < sweep.runs.size(); ++i) {
    const RunSpec run = sweep.run(i);
    const Model& model = run.model;
    require_slopes(model);
    const WaveProblem problem = problem_of(model);
    if ((problem.system->graph()[problem.system->typed.root].symbols & just(algebra::Symbol::t)) !=
        0)
      refuse("waves", "the equation or an end depends on t, so no state is steady. Use lyapunov.");
    if (model.discretisation->is_spectral() && model.unknowns() > most_dense_unknowns)
      refuse("waves",
             "under scheme = \"fourier\" its matrices are full, so it takes {} values at most, and "
             "this run has {}. Use fewer points.",
             most_dense_unknowns, model.unknowns());
    if (goal.bloch > 0 && model.grid.has_ends) refuse("--bloch", "needs a ring, without ends");
    if (!goal.follow.empty() && !goal.follow.starts_with(hold_prefix)) {
      if (!number_in(run, goal.follow))
        refuse("--follow", "{} has no value to start from. Give it a number in the case.",
               goal.follow);
      with_values(run, {{goal.follow, checked_value(goal.follow, goal.until, "--until")}},
                  Ring::follows);
    }
    const auto fields = static_cast<double>(
        model.discretisation->is_spectral() ? model.unknowns() : model.fields().count());
    const double waves = goal.follow.empty() ? 0 : 2 * static_cast<double>(goal.steps);
    bytes = std::max(bytes, static_cast<double>(model.unknowns()) *
                                ((goal.bloch > 0 ? 3 : 1) * (2500 + 1500 * fields) + 60 * waves));
  }
  return bytes;
}

}  // namespace

std::string_view name_of(WavePoint::Finding finding) {
  return std::array{"stable", "unstable", "unresolved", "no_wave"}.at(
      static_cast<std::size_t>(finding));
}

std::string_view name_of(WavePoint::Event event) {
  return std::array{"", "fold", "instability"}.at(static_cast<std::size_t>(event));
}

std::unique_ptr<Analysis> waves_analysis(std::istream& goal) {
  WavesGoal read;
  goal >> read.modes >> read.bloch >> read.steps >> read.until >> read.follow;
  return std::make_unique<WavesAnalysis>(read);
}

Case for_waves(Case source) {
  const auto has = [&](std::string_view key) {
    return std::ranges::count(source.settings(), key, &Setting::key) > 0;
  };
  if (!has("dt")) source.set("dt", 1e-6);
  if (has("sponge.width")) source.set("sponge.width", 0.0);
  return without_times(std::move(source));
}

Findings<Branch> waves(const Sweep& sweep, const WavesGoal& goal,
                       const std::filesystem::path& folder, const RunOptions& options) {
  const Sweep::Contents& contents = sweep.contents();
  if (goal.modes < 1 || goal.modes > 100) refuse("--modes", "must lie between 1 and 100");
  if (goal.steps < 1 || goal.steps > 10000) refuse("--steps", "must lie between 1 and 10000");
  if (goal.bloch > 1000) refuse("--bloch", "must be at most 1000");
  if (goal.follow.empty() == std::isfinite(goal.until))
    refuse("--follow", "and --until go together, as in --follow c --until 2");
  WavesGoal settled = goal;
  if (!goal.follow.empty()) settled.follow = key_to_follow(contents.run(0), goal.follow);
  WavesAnalysis analysis(settled);
  return findings_of(analysis, contents, check_runs(contents, settled), folder, options);
}

}  // namespace compacton
