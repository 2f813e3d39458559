#include "compacton/stability.hpp"

#include <fmt/format.h>

#include <cmath>

#include "compacton/waves.hpp"
#include "tools/cli/sweep_command.hpp"

namespace compacton::cli {
namespace {

std::string number_text(double number, int digits) {
  return std::isnan(number) ? "" : fmt::format("{:.{}g}", number, digits);
}

TextTable rows_of(const WaveStability& found) {
  TextTable rows;
  for (const auto& [multiplier, growth_rate, wavelength] : found.modes) {
    rows.push_back({fmt::to_string(rows.size() + 1), fmt::format("{:.6f}", std::abs(multiplier)),
                    fmt::format("{:.6f}", multiplier.real()) +
                        (multiplier.imag() == 0 ? "" : fmt::format("{:+.6f}i", multiplier.imag())),
                    number_text(growth_rate, 4), number_text(wavelength, 4)});
    if (rows.size() == 1) rows[0].push_back(number_text(found.critical, 3));
  }
  return rows;
}

TextTable rows_of(const Exponents& found) {
  TextTable rows;
  for (const auto& [value, error] : found)
    rows.push_back(
        {fmt::to_string(rows.size() + 1), fmt::format("{: .4g}", value), number_text(error, 2)});
  return rows;
}

/// A long branch shows its ends, its events and some waves between.
TextTable rows_of(const Branch& found) {
  constexpr std::size_t most_waves = 20;
  TextTable rows;
  for (std::size_t k = 0; k < found.size() && found[0].finding != WavePoint::Finding::no_wave;
       ++k) {
    const WavePoint& point = found[k];
    if (k % (1 + found.size() / most_waves) != 0 && k + 1 < found.size() &&
        point.event == WavePoint::Event::none)
      continue;
    std::vector<std::string>& row = rows.emplace_back();
    if (!std::isnan(point.key)) row.push_back(number_text(point.key, 7));
    const auto rounded = [](double value, double error) {
      return number_text(std::abs(value) < error ? 0 : value, 6);
    };
    row.insert(row.end(),
               {rounded(point.c, point.c_error), number_text(point.height, 6),
                rounded(point.growth_rate, point.growth_error), number_text(point.growth_error, 1),
                std::string(name_of(point.finding)), std::string(name_of(point.event))});
  }
  return rows;
}

std::string why_none(const Branch& /*found*/) {
  return "no wave";
}

std::string why_none(const WaveStability& found) {
  if (found.has_orbit) return "unresolved";
  return std::isnan(found.orbit_residual)
             ? "no orbit: a step fails"
             : fmt::format("no orbit: a period changes the best wave by {:.1e}",
                           found.orbit_residual);
}

std::string why_none(const Exponents& /*found*/) {
  return "the run is unstable";
}

template <class Finding>
void print_findings(const Findings<Finding>& found, const std::vector<std::string>& columns) {
  constexpr std::size_t most_findings = 60;
  TextTable table{found.label_names};
  for (const auto* names : {&found.swept_keys, &columns})
    table[0].insert(table[0].end(), names->begin(), names->end());
  table[0].emplace_back();
  for (const auto& [name, finding] : found.runs) {
    if (table.size() > most_findings) break;
    TextTable rows = rows_of(finding);
    if (rows.empty()) {
      rows.emplace_back(columns.size()).push_back(why_none(finding));
    }
    for (const std::vector<std::string>& own : rows) {
      std::vector<std::string>& row = table.emplace_back();
      for (const auto* cells : {&name.labels, &name.swept_values})
        std::transform(cells->begin(), cells->end(), std::back_inserter(row), cell_text);
      row.insert(row.end(), own.begin(), own.end());
      row.resize(table[0].size());
    }
  }
  print_table(table);
}

/// `study` takes the sweep and the folder, and returns its findings.
template <class Study>
int lead_study(SweepCommand& command, const std::string& name, const Case& source,
               const RunOptions& options, const std::vector<std::string>& columns,
               const Study& study) {
  const Sweep sweep(source);
  for (const std::string& warning : sweep.warnings()) options.on_note("warning: " + warning);
  const std::filesystem::path folder = command.study_folder(source.name(), name);
  const auto found = command.run_study(source.name(), folder, [&] { return study(sweep, folder); });
  if (found.summary.interrupted) return command.interrupted(found.summary);
  print_findings(found, columns);
  fmt::print("\nAnalysed {} in {}. The whole table is {}\n", counted(found.summary.computed, "run"),
             duration_text(found.summary.seconds), (folder / (name + ".csv")).string());
  return 0;
}

Findings<WaveStability> noting_gaps(Findings<WaveStability> found, std::size_t wanted,
                                    const RunOptions& options) {
  if (std::ranges::any_of(found.runs, [=](const auto& run) {
        return !run.second.modes.empty() && run.second.modes.size() < wanted;
      }))
    options.on_note(
        "note: where fewer modes are listed, the next does not stand out from the rest.");
  return found;
}

}  // namespace

Command declare_waves(CLI::App& command) {
  const auto sweep = std::make_shared<SweepCommand>();
  const auto goal = std::make_shared<WavesGoal>();
  sweep->declare(command, ".waves");
  sweep->declare_shard(command);
  command.add_option("--modes", goal->modes, "How many eigenvalues to find (default: 4)");
  command.add_option("--follow", goal->follow, "Follow the wave as this key changes")
      ->type_name("KEY");
  command.add_option("--until", goal->until, "The value to follow it to");
  command.add_option("--steps", goal->steps, "The least number of steps (default: 40)");
  command.add_option("--bloch", goal->bloch, "Add disturbances of so many longer wavelengths");
  return [sweep, goal] {
    return sweep->execute([&](const Case& source, RunOptions& options) {
      std::vector<std::string> columns{"c", "height", "growth_rate", "error", "finding"};
      // A hold may be named without its prefix, and would then head two columns.
      const bool is_taken = std::ranges::count(columns, goal->follow) > 0;
      if (!goal->follow.empty())
        columns.insert(columns.begin(), (is_taken ? "hold." : "") + goal->follow);
      return lead_study(*sweep, "waves", for_waves(source), options, columns,
                        [&](const Sweep& runs, const std::filesystem::path& folder) {
                          return waves(runs, *goal, folder, options);
                        });
    });
  };
}

Command declare_floquet(CLI::App& command) {
  const auto sweep = std::make_shared<SweepCommand>();
  const auto goal = std::make_shared<FloquetGoal>();
  sweep->declare(command, ".floquet");
  sweep->declare_shard(command);
  command.add_option("--modes", goal->modes, "How many multipliers to find (default: 4)");
  command
      .add_option("--critical", goal->critical,
                  "Find the value of mu, mu6, nu or damping that stops all growth")
      ->type_name("KEY");
  return [sweep, goal] {
    return sweep->execute([&](const Case& source, RunOptions& options) {
      std::vector<std::string> columns{"mode", "multiplier", "complex", "growth_rate",
                                       "wavelength"};
      if (!goal->critical.empty()) columns.push_back("critical_" + goal->critical);
      return lead_study(*sweep, "floquet", without_times(source), options, columns,
                        [&](const Sweep& runs, const std::filesystem::path& folder) {
                          return noting_gaps(floquet(runs, *goal, folder, options), goal->modes,
                                             options);
                        });
    });
  };
}

Command declare_lyapunov(CLI::App& command) {
  const auto sweep = std::make_shared<SweepCommand>();
  const auto goal = std::make_shared<LyapunovGoal>();
  sweep->declare(command, ".lyapunov");
  sweep->declare_shard(command);
  command.add_option("--count", goal->count, "How many exponents to find (default: 1)");
  command.add_option_function<double>(
      "--after", [goal](double time) { goal->after = time; },
      "The time to let pass before averaging (default: a tenth of the run)");
  return [sweep, goal] {
    return sweep->execute([&](const Case& source, RunOptions& options) {
      return lead_study(*sweep, "lyapunov", source, options, {"index", "exponent", "error"},
                        [&](const Sweep& runs, const std::filesystem::path& folder) {
                          return lyapunov(runs, *goal, folder, options);
                        });
    });
  };
}

}  // namespace compacton::cli
