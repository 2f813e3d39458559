// The multipliers of each run's wave, as tables.
#include <algorithm>
#include <numbers>

#include "host/cases/keys.hpp"
#include "host/input/refuse.hpp"
#include "host/machine/processor.hpp"
#include "host/output/csv.hpp"
#include "host/stability/multipliers.hpp"
#include "host/studies/driver/analysis.hpp"

namespace compacton {
namespace {

/// The lists of a stored analysis.
enum FloquetList { of_orbit, of_modes, of_wave, of_real_part, of_imaginary_part, floquet_lists };

NumberLists analysed_wave(const RunSpec& run, const FloquetGoal& goal, const Effort& effort) {
  const Orbit orbit = find_orbit(run, period_of(run, effort), effort);
  NumberLists lists(floquet_lists);
  const double critical = orbit.is_found && !goal.critical.empty()
                              ? critical_value(orbit, run, goal.critical, effort)
                              : not_applicable;
  lists[of_orbit] = {orbit.residual, static_cast<double>(orbit.period.steps), orbit.period.dt,
                     critical};
  if (!orbit.is_found) return lists;
  lists[of_wave] = orbit.u;
  const std::vector<Eigenpair> modes = multipliers_of(orbit, run.model, goal.modes, effort);
  for (const auto& [value, vector] : modes)
    lists[of_modes].insert(lists[of_modes].end(),
                           {value.real(), value.imag(), strongest_wave_number(vector)});
  if (modes.empty()) return lists;
  const std::complex<double> largest =
      std::ranges::max(modes[0].vector, {}, [](std::complex<double> z) { return std::norm(z); });
  for (const std::complex<double> value : modes[0].vector) {
    lists[of_real_part].push_back((value / largest).real());
    lists[of_imaginary_part].push_back((value / largest).imag() + 0.0);
  }
  return lists;
}

WaveStability stability_in(const NumberLists& lists, double dx) {
  const std::vector<double>& orbit = lists.at(of_orbit);
  WaveStability found{!lists.at(of_wave).empty(),
                      orbit.at(0),
                      orbit.at(1) * orbit.at(2),
                      orbit[2],
                      std::llround(orbit[1]),
                      {},
                      orbit.at(3)};
  for (std::size_t first = 0; first + 2 < lists[of_modes].size(); first += 3) {
    const double* mode = &lists[of_modes][first];
    const std::complex multiplier(mode[0], mode[1]);
    found.modes.push_back({multiplier, std::log(std::abs(multiplier)) / found.period,
                           mode[2] > 0 ? 2 * std::numbers::pi * dx / mode[2] : not_applicable});
  }
  return found;
}

/// A row without numbers follows the last mode, if more were asked for.
void write_mode(CsvWriter& table, const RunName& name, const WaveStability& found,
                std::size_t index) {
  const bool is_known = index < found.modes.size();
  const FloquetMode mode =
      is_known ? found.modes[index] : FloquetMode{{not_applicable, not_applicable}, not_applicable};
  table.row(name.id, name.labels, name.swept_values, index + 1, std::abs(mode.multiplier),
            mode.multiplier.real(), mode.multiplier.imag(), mode.growth_rate, mode.wavelength,
            found.period, found.orbit_residual, found.critical, found.steps,
            is_known          ? "converged"
            : found.has_orbit ? "unresolved"
                              : "no_orbit");
}

void write_shapes(CsvWriter& table, const RunRecord& run, const NumberLists& lists) {
  const auto part = [&](FloquetList list, std::size_t m) {
    return lists.at(list).empty() ? not_applicable : lists[list].at(m);
  };
  const Grid grid = run.grid();
  for (std::size_t m = 0; m < lists[of_wave].size(); ++m) {
    table.row(run.id, grid.x(static_cast<std::int64_t>(m)), lists[of_wave][m],
              part(of_real_part, m), part(of_imaginary_part, m));
  }
}

class FloquetAnalysis final : public Analysis {
 public:
  explicit FloquetAnalysis(FloquetGoal goal) : goal_(std::move(goal)) {}

  std::string question() const override {
    return fmt::format("floquet 1: {} {}", goal_.modes, goal_.critical);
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
                    "finding");
    CsvWriter shapes(files.claim("floquet-modes.csv"), "run_id", "x", "u", "mode_real",
                     "mode_imag");
    for_each_analysis(folder, [&](const AnalysedRun& run) {
      const WaveStability found = stability_in(run.lists, run.record.grid().dx());
      for (std::size_t mode = 0; mode < std::min(goal_.modes, found.modes.size() + 1); ++mode)
        write_mode(table, run.name, found, mode);
      write_shapes(shapes, run.record, run.lists);
      findings_.emplace_back(run.name, found);
    });
    shapes.commit();
    table.commit();
  }

  const auto& findings() const { return findings_; }

 private:
  FloquetGoal goal_;
  std::vector<std::pair<RunName, WaveStability>> findings_;
};

/// Checks every run before any starts. Returns the most memory that one needs.
double check_periods(const Sweep::Contents& sweep, const RunOptions& options) {
  double bytes = 0;
  std::size_t adjusted = 0;
  std::string example;
  for (std::size_t i = 0; i < sweep.runs.size(); ++i) {
    const RunSpec run = sweep.run(i);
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
  if (!goal.critical.empty() && goal.critical != "mu" && goal.critical != "nu" &&
      goal.critical != "damping")
    refuse("--critical", "takes mu, nu or damping");
  FloquetAnalysis analysis(goal);
  Summary summary =
      analyse_sweep(analysis, contents, check_periods(contents, options), folder, options);
  return {contents.space.label_names(), contents.swept_keys, analysis.findings(),
          std::move(summary)};
}

}  // namespace compacton
