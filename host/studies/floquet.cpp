// The multipliers of each run's wave, as tables.
#include <fmt/ranges.h>
#include <algorithm>
#include <numbers>

#include "host/cases/keys.hpp"
#include "host/input/refuse.hpp"
#include "host/machine/processor.hpp"
#include "host/output/csv.hpp"
#include "host/stability/critical_value.hpp"
#include "host/stability/second_grid.hpp"
#include "host/studies/driver/analysis.hpp"

namespace compacton {
namespace {

/// The lists of a stored analysis, and the numbers in the first.
enum FloquetList {
  of_orbit,
  of_modes,
  of_wave,
  of_real_part,
  of_imaginary_part,
  of_stepless_rates,
  floquet_lists
};
enum OrbitNumber {
  orbit_residual,
  orbit_steps,
  orbit_dt,
  orbit_speed,
  orbit_distance,
  orbit_drops_viscosity,
  orbit_left_grid,
  orbit_neutral,
  orbit_neutral_growth,
  orbit_suspect,
  orbit_hidden_rate,
  orbit_critical,
  orbit_second_points,
  orbit_second_rate,
  orbit_omega,  ///< Folder format 3 lacks it, and what follows.
  orbit_moved_by_rounding
};

void add_modes(const std::vector<Eigenpair>& modes, std::int64_t points, NumberLists& lists) {
  for (const auto& [value, vector] : modes)
    lists[of_modes].insert(lists[of_modes].end(),
                           {value.real(), value.imag(), strongest_wave_number(vector, points)});
  if (modes.empty()) return;
  const std::complex<double> largest =
      std::ranges::max(modes[0].vector, {}, [](std::complex<double> z) { return std::norm(z); });
  for (const std::complex<double> value : modes[0].vector) {
    lists[of_real_part].push_back((value / largest).real());
    lists[of_imaginary_part].push_back((value / largest).imag() + 0.0);
  }
}

/// Of a mode that outgrows those that were found, were the steps short. On a long ring Arnoldi's
/// method may miss it, so the second grid is heard too, if it bears out the leading rate.
std::optional<double> hidden_rate(const Orbit& orbit, const Model& model, const Multipliers& found,
                                  const SecondOpinion& second, const std::vector<double>& stepless,
                                  const Effort& effort) {
  if (stepless.empty()) return std::nullopt;
  const double rate = found.growth() / orbit.period.time();
  std::optional<double> fastest;
  if (orbit.u.size() <= always_dense ||
      (model.stages().stages > 1 && found.growth() < least_growth))
    fastest = fastest_stepless_rate(orbit, model, effort);
  if (std::abs(second.rate - rate) < 0.2 * std::abs(rate) + least_growth)
    fastest = std::max(fastest, second.fastest_stepless_rate);
  const double shown = found.growth() < least_growth ? 0 : std::ranges::max(stepless);
  return fastest > 1.05 * shown ? fastest : std::nullopt;
}

/// Richardson's estimate at second order, which is the safe guess.
std::string doubt_from_second_grid(const WaveStability& found, const AnalysedRun& run) {
  const NumberLists& lists = run.lists;
  const double points = lists[of_orbit].at(orbit_second_points);
  const double there = lists[of_orbit].at(orbit_second_rate);
  const double fall = std::pow(static_cast<double>(run.record.grid().points) / points, 2) - 1;
  if (points == 0 || fall <= 0 || found.modes.empty()) return {};
  const double rate = found.modes[0].growth_rate;
  if (std::isnan(there))
    return rate > 0 ? ""
                    : fmt::format(
                          "The wave was not found on a second grid, of {} points, so nothing "
                          "checks that it is stable. Compare with more points and a shorter dt.",
                          points);
  const double error = std::abs(there - rate) / fall;
  if (error < 0.05 * std::abs(rate) || error * found.dt < 100 * least_growth) return {};
  return fmt::format(
      "On {} points the leading rate is {:.4g}, so the grid may put it off by {:.1g}. Try more "
      "points, and with a fourth derivative scheme = \"442\".",
      points, there, error);
}

NumberLists analysed_wave(const RunSpec& run, const FloquetGoal& goal, const Effort& effort) {
  const Model& model = run.model;
  const Period planned = period_of(run, effort);
  const Orbit orbit = find_orbit(run, planned, effort);
  const Period& period = orbit.period;
  NumberLists lists(floquet_lists);
  Multipliers found;
  std::optional<double> hidden;
  SecondOpinion second;
  // What grows at an edge, or as a wave crosses the cells, is the grid's by its nature.
  const bool has_edges = model.equation->wave_traits().has_edges;
  const bool has_second_grid = period.cells == 0 && !has_edges && !model.grid.is_lattice;
  double critical = not_applicable;
  bool is_moved = false;
  if (orbit.is_found) {
    lists[of_wave] = orbit.u;
    found = multipliers_of(orbit, model, goal.modes, effort);
    is_moved = is_moved_by_rounding(found, orbit, model, effort);
    if (is_moved) found = {};
    if (period.cells == 0 && !is_moved) {
      if (has_second_grid) second = on_second_grid(orbit, model, effort);
      lists[of_stepless_rates] = rates_without_steps(orbit, model, found.modes, effort);
      hidden = hidden_rate(orbit, model, found, second, lists[of_stepless_rates], effort);
    }
    if (hidden && !(found.growth() > least_growth)) {
      found.modes.clear();
      lists[of_stepless_rates].clear();
    }
    if (!goal.critical.empty() && !hidden && !is_moved)
      critical = critical_value(orbit, run, goal.critical, effort);
  }
  add_modes(found.modes, model.grid.points, lists);
  const auto flag = [](bool is_so) { return is_so ? 1.0 : 0.0; };
  lists[of_orbit] = {orbit.residual,
                     static_cast<double>(period.steps),
                     period.dt,
                     period.drift + period.cells * model.grid.dx() / period.time(),
                     orbit.distance,
                     flag(orbit.viscosity == Viscosity::dropped &&
                          (orbit.discretisation || !model.equation->is_conservative())),
                     flag(period.cells != planned.cells ||
                          (orbit.discretisation && has_edges && period.drift != 0)),
                     static_cast<double>(found.neutral),
                     found.neutral_growth,
                     found.suspect ? static_cast<double>(*found.suspect) : not_applicable,
                     hidden.value_or(not_applicable),
                     critical,
                     has_second_grid ? static_cast<double>(points_of_second_grid(model)) : 0,
                     second.rate,
                     !orbit.frame.empty() && !orbit.frame[0].turned.empty() ? orbit.frame[0].speed
                                                                            : not_applicable,
                     flag(is_moved)};
  return lists;
}

WaveStability stability_in(const NumberLists& lists, double dx) {
  const std::vector<double>& orbit = lists.at(of_orbit);
  WaveStability found{.has_orbit = !lists.at(of_wave).empty(),
                      .orbit_residual = orbit.at(orbit_residual),
                      .period = orbit.at(orbit_steps) * orbit.at(orbit_dt),
                      .dt = orbit[orbit_dt],
                      .steps = std::llround(orbit[orbit_steps]),
                      .critical = orbit.at(orbit_critical)};
  if (!found.has_orbit) return found;
  found.speed = orbit[orbit_speed];
  if (orbit.size() > orbit_omega) found.omega = orbit[orbit_omega];
  found.distance = orbit[orbit_distance];
  found.drops_viscosity = orbit[orbit_drops_viscosity] != 0;
  found.neutral_modes = std::llround(orbit[orbit_neutral]);
  found.neutral_growth_rate = orbit[orbit_neutral_growth] / found.period;
  for (std::size_t first = 0; first + 2 < lists[of_modes].size(); first += 3) {
    const double* mode = &lists[of_modes][first];
    const std::complex multiplier(mode[0], mode[1]);
    found.modes.push_back({multiplier, std::log(std::abs(multiplier)) / found.period,
                           mode[2] > 0 ? 2 * std::numbers::pi * dx / mode[2] : not_applicable});
  }
  return found;
}

std::string advice_without_wave(const WaveStability& found) {
  if (std::isnan(found.orbit_residual))
    return "A step from the initial state fails. Try a shorter dt.";
  if (found.orbit_residual < 1e-4)
    return "The state is almost a wave, but the grid, the rule or rounding does not keep it. Try a "
           "shorter dt, "
           "and more points if the grid is coarse, or fewer if it is very fine.";
  return "No steady or travelling state was found near the initial state. Start from one wave "
         "alone, or "
         "from a field of a plain run that has settled, and try more points. For a state that "
         "keeps "
         "changing, use lyapunov.";
}

std::vector<std::string> warnings_about(const WaveStability& found, const AnalysedRun& run,
                                        const std::string& critical_key) {
  if (!found.has_orbit) return {advice_without_wave(found)};
  const NumberLists& lists = run.lists;
  const std::vector<double>& orbit = lists[of_orbit];
  std::vector<std::string> said;
  if (found.distance > same_wave_distance)
    said.push_back(
        fmt::format("The wave that was analysed differs from the initial state by {:.0f}% of its "
                    "height. See it in floquet-modes.csv.",
                    100 * found.distance));
  if (found.drops_viscosity)
    said.emplace_back(
        "The equation as typed has no such wave. It was found without viscosity and "
        "damping, and those act on the disturbance alone.");
  if (orbit[orbit_left_grid] != 0)
    said.emplace_back(
        "The wave was analysed in its own frame, with a period of one step, and not as it travels "
        "over the grid.");
  if (orbit[orbit_suspect] < static_cast<double>(found.modes.size()))
    said.push_back(
        fmt::format("Mode {} may be a neutral one, that only moves the wave. If so, it nears 1 "
                    "with {}more points and a shorter dt.",
                    orbit[orbit_suspect] + 1, found.drops_viscosity ? "less viscosity, " : ""));
  if (!std::isnan(orbit[orbit_hidden_rate])) {
    said.push_back(
        fmt::format("A mode grows at the rate {:.4g}, but dt is so long that the rule damps it. "
                    "Try a shorter dt.",
                    orbit[orbit_hidden_rate]));
  } else if (orbit.size() > orbit_moved_by_rounding && orbit[orbit_moved_by_rounding] != 0) {
    said.emplace_back(
        "Rounding alone moves the multipliers, as it does under a strong drift between ends. Try a "
        "shorter interval, or follow a disturbance with run.");
  } else if (found.modes.empty()) {
    said.emplace_back(
        "No multiplier stands out from the unit circle, so slow growth may be unseen. Try at most "
        "1000 points.");
  } else if (!critical_key.empty() && std::isnan(found.critical)) {
    said.push_back(fmt::format(
        "No value of {} was found at which the wave exists and nothing grows.", critical_key));
  }
  const Grid grid = run.record.grid();
  if (grid.has_ends && !grid.is_lattice && !found.modes.empty() &&
      found.modes[0].wavelength < 8 * grid.dx())
    said.push_back(
        fmt::format("Mode 1 is only {:.2g} points long, so it is probably the grid's and not the "
                    "equation's. Ask "
                    "for more modes, and trust the long ones.",
                    found.modes[0].wavelength / grid.dx()));
  if (std::string doubt = doubt_from_second_grid(found, run); !doubt.empty())
    said.push_back(std::move(doubt));
  for (std::size_t mode = 0; mode < lists.at(of_stepless_rates).size(); ++mode) {
    const double rate = lists[of_stepless_rates][mode];
    const double gap = std::abs(rate - found.modes.at(mode).growth_rate);
    if (gap < 0.02 * std::abs(rate) || gap * found.dt < 100 * least_growth) continue;
    said.push_back(
        fmt::format("dt is too long for mode {}, whose rate would be {:.4g} with short steps. Try "
                    "a shorter dt, and with viscosity rule = \"esdirk4\".",
                    mode + 1, rate));
    break;
  }
  return said;
}

/// A row without numbers follows the last mode, if more were asked for.
void write_mode(CsvWriter& table, const RunName& name, const WaveStability& found,
                std::size_t index, const std::string& warning) {
  const bool is_known = index < found.modes.size();
  const FloquetMode mode =
      is_known ? found.modes[index] : FloquetMode{{not_applicable, not_applicable}, not_applicable};
  table.row(name.id, name.labels, name.swept_values, index + 1, std::abs(mode.multiplier),
            mode.multiplier.real(), mode.multiplier.imag(), mode.growth_rate, mode.wavelength,
            found.period, found.orbit_residual, found.critical, found.steps,
            is_known          ? "converged"
            : found.has_orbit ? "unresolved"
                              : "no_orbit",
            found.speed, found.distance, found.neutral_modes, found.neutral_growth_rate, warning,
            found.omega);
}

void write_shapes(CsvWriter& table, const RunRecord& run, const NumberLists& lists) {
  const auto part = [&](FloquetList list, std::size_t m) {
    return lists.at(list).empty() ? not_applicable : lists[list].at(m);
  };
  const Grid grid = run.grid();
  for (std::size_t m = 0; m < lists[of_wave].size(); ++m) {
    table.row(run.id, grid.x(static_cast<std::int64_t>(m) % grid.points), lists[of_wave][m],
              part(of_real_part, m), part(of_imaginary_part, m),
              run.form.columns.at(m / grid.points));
  }
}

class FloquetAnalysis final : public Analysis {
 public:
  explicit FloquetAnalysis(FloquetGoal goal) : goal_(std::move(goal)) {}

  std::string question() const override {
    return fmt::format("floquet 2: {} {}", goal_.modes, goal_.critical);
  }

  NumberLists analyse(const RunSpec& run, const Effort& effort,
                      const AnalysisCheckpoints& /*checkpoints*/) const override {
    return analysed_wave(run, goal_, effort);
  }

  void write_tables(const Folder& folder, OwnFiles& files) override {
    CsvWriter table(files.claim("floquet.csv"), "run_id", folder.plan().label_names,
                    folder.plan().swept_keys, "mode", "multiplier", "multiplier_real",
                    "multiplier_imag", "growth_rate", "wavelength", "period", "orbit_residual",
                    "critical_" + (goal_.critical.empty() ? "mu" : goal_.critical), "steps",
                    "finding", "speed", "distance", "neutral_modes", "neutral_growth_rate",
                    "warning", "omega");
    CsvWriter shapes(files.claim("floquet-modes.csv"), "run_id", "x", "u", "mode_real", "mode_imag",
                     "field");
    for_each_analysis(folder, [&](const AnalysedRun& run) {
      const WaveStability found = stability_in(run.lists, run.record.grid().dx());
      const std::string& warning = findings_.warnings.emplace_back(
          fmt::to_string(fmt::join(warnings_about(found, run, goal_.critical), " ")));
      for (std::size_t mode = 0; mode < std::min(goal_.modes, found.modes.size() + 1); ++mode)
        write_mode(table, run.name, found, mode, warning);
      write_shapes(shapes, run.record, run.lists);
      findings_.runs.emplace_back(run.name, found);
    });
    shapes.commit();
    table.commit();
  }

  Findings<WaveStability>& findings() { return findings_; }

 private:
  FloquetGoal goal_;
  Findings<WaveStability> findings_;
};

/// Checks every run before any starts. Returns the most memory that one needs.
double check_periods(const Sweep::Contents& sweep, const RunOptions& options) {
  double bytes = 0;
  std::size_t adjusted = 0;
  std::string example;
  for (std::size_t i = 0; i < sweep.runs.size(); ++i) {
    const RunSpec run = sweep.run(i);
    require_slopes(run.model);
    if (run.model.discretisation->is_spectral())
      refuse("floquet",
             "looks for what a difference scheme lets grow. With scheme = \"fourier\", use waves.");
    if (run.model.clock.is_adaptive()) refuse("floquet", "needs a fixed dt");
    const Period period = period_of(run, {choose_instructions(options.hardware.instructions)});
    bytes = std::max(bytes, orbit_bytes(run, period));
    if (period.dt != run.model.clock.dt && adjusted++ == 0)
      example =
          fmt::format("dt = {:.6g} becomes {:.6g}, so that the wave crosses a cell in {} step{}.",
                      run.model.clock.dt, period.dt, period.steps, period.steps > 1 ? "s" : "");
  }
  if (adjusted > 0 && options.on_note)
    options.on_note(
        "warning: " + example +
        (adjusted > 1
             ? fmt::format(" It is adjusted in {} runs; see period and steps in floquet.csv.",
                           adjusted)
             : ""));
  return bytes;
}

}  // namespace

std::unique_ptr<Analysis> floquet_analysis(std::istream& goal) {
  FloquetGoal read;
  goal >> read.modes >> read.critical;
  return std::make_unique<FloquetAnalysis>(read);
}

Case without_times(Case source) {
  const bool has_start = std::ranges::count(source.settings(), "t_start", &Setting::key) > 0;
  source.set("t_end", has_start ? "t_start + dt" : "dt").set("dt_tolerance", 0.0);
  return source.set("output.every", 1e300)
      .sweep("output.snapshots", {0.0})
      .sweep("output.spectra", {})
      .set("output.fields", "npy");
}

Findings<WaveStability> floquet(const Sweep& sweep, const FloquetGoal& goal,
                                const std::filesystem::path& folder, const RunOptions& options) {
  const Sweep::Contents& contents = sweep.contents();
  if (goal.modes < 1 || goal.modes > 100) refuse("--modes", "must lie between 1 and 100");
  if (!goal.critical.empty() && goal.critical != "mu" && goal.critical != "mu6" &&
      goal.critical != "nu" && goal.critical != "damping")
    refuse("--critical", "takes mu, mu6, nu or damping");
  FloquetAnalysis analysis(goal);
  return findings_of(analysis, contents, check_periods(contents, options), folder, options);
}

}  // namespace compacton
