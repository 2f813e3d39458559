#include "tools/cli/display.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <fmt/ranges.h>
#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <map>
#include "tools/cli/overview.hpp"

namespace compacton::cli {
namespace {

constexpr std::size_t most_rows = 40;
constexpr std::size_t most_columns = 8;

bool is_flawed(const RunSummary& run) {
  return !run.verdict.completed() || run.grade.quality > Quality::good;
}

std::string grade_text(const Grade& grade) {
  if (grade.quality <= Quality::good) return grade.quality == Quality::good ? ", good" : "";
  return fmt::format(", {} ({}), first flagged at t = {:.6g}", name_of(grade.quality), grade.reason,
                     grade.t);
}

std::string verification_text(const RunSummary& run) {
  const Verification& found = run.verification;
  if (std::isnan(found.error_dx)) return "";
  return fmt::format("; error {:.1e} from dx, {:.1e} from dt{}; sensitivity {:.2g}", found.error_dx,
                     found.error_dt,
                     std::isnan(run.error_mu) ? "" : fmt::format(", {:.1e} from mu", run.error_mu),
                     found.sensitivity);
}

std::string grid_cell(const RunSummary& run) {
  if (!run.verdict.completed()) return fmt::format("fails {:.6g}", run.verdict.t_failure);
  return is_flawed(run) ? fmt::format("{} ({})", name_of(run.grade.quality), run.grade.reason)
                        : "ok";
}

std::string grade_counts(const Summary& summary) {
  std::vector<std::string> counts;
  for (const Quality quality : {Quality::good, Quality::suspect, Quality::spoiled}) {
    const auto count =
        std::count_if(summary.runs.begin(), summary.runs.end(),
                      [quality](const RunSummary& run) { return run.grade.quality == quality; });
    if (count > 0) counts.push_back(fmt::format("{} {}", count, name_of(quality)));
  }
  return counts.empty() ? "" : fmt::format("Grades: {}.\n", fmt::join(counts, ", "));
}

std::string sensitivity_text(const std::vector<double>& sensitivities) {
  const auto above = [&](double limit) {
    return std::count_if(sensitivities.begin(), sensitivities.end(),
                         [limit](double one) { return one > limit; });
  };
  if (const auto chaotic = above(chaotic_sensitivity); chaotic > 0)
    return fmt::format("{} {} chaotic", chaotic, chaotic == 1 ? "is" : "are");
  const auto notable = above(notable_sensitivity);
  if (notable == 0) return "none is chaotic";
  return fmt::format("{} {} small errors, by up to {:.0e}", notable,
                     notable == 1 ? "multiplies" : "multiply",
                     *std::max_element(sensitivities.begin(), sensitivities.end()));
}

void print_digits(const Summary& summary) {
  std::vector<int> digits;
  std::vector<double> sensitivities;
  double error_mu = not_applicable;
  for (const RunSummary& run : summary.runs) {
    const auto& [error_dx, error_dt, sensitivity] = run.verification;
    if (std::isnan(error_dx)) continue;
    digits.push_back(static_cast<int>(std::clamp(-std::log10(error_dx + error_dt), 0.0, 15.0)));
    sensitivities.push_back(sensitivity);
    error_mu = std::fmax(error_mu, run.error_mu);
  }
  if (digits.empty()) return;
  const auto [fewest, most] = std::minmax_element(digits.begin(), digits.end());
  fmt::print("Verified {}: the last state holds to {}{} of max |u|, and {}.\n",
             counted(digits.size(), "run"), *fewest < *most ? fmt::format("{} to ", *fewest) : "",
             counted(*most, "digit"), sensitivity_text(sensitivities));
  if (!std::isnan(error_mu))
    fmt::print("Against mu = 0, it is moved by up to {:.1e} of max |u|.\n", error_mu);
}

std::string verdict_text(const RunSummary& run) {
  const Verdict& verdict = run.verdict;
  if (verdict.completed()) return "completed" + grade_text(run.grade) + verification_text(run);
  return fmt::format("unstable after t = {:.6g}, near x = {:.5g} ({}){}", verdict.t_reached,
                     verdict.x_failure, name_of(verdict.cause),
                     run.cured_by.empty() ? "" : ", cured by halving: " + run.cured_by);
}

void print_list(const Summary& summary) {
  // Where labels name the rows of a wide table, its keys are left to runs.csv.
  const bool brief = !summary.label_names.empty() && summary.swept_keys.size() > most_columns;
  const auto cells_of = [&](std::vector<std::string> cells, const std::vector<std::string>& swept) {
    for (std::size_t i = 0; i < swept.size(); ++i) {
      if (!brief || summary.swept_keys[i] == "scheme") cells.push_back(swept[i]);
    }
    std::transform(cells.begin(), cells.end(), cells.begin(), cell_text);
    return cells;
  };
  TextTable rows{cells_of(summary.label_names, summary.swept_keys)};
  rows[0].insert(rows[0].end(), {"run_id", "verdict"});
  const bool all_fit = summary.runs.size() <= most_rows;
  for (const RunSummary& run : summary.runs) {
    if (!all_fit && (rows.size() > 8 || !is_flawed(run))) continue;
    std::vector<std::string>& row = rows.emplace_back(cells_of(run.labels, run.swept_values));
    row.insert(row.end(), {run.id, verdict_text(run)});
  }
  if (!all_fit) print_overview(summary);
  if (rows.size() == 1) return;
  if (!all_fit) fmt::print("The first runs that are unstable or not good:\n");
  print_table(rows);
  fmt::print("\n");
}

/// Lays the first swept key across the page. False if the sweep does not suit that.
bool print_grid(const Summary& summary) {
  if (summary.swept_keys.size() < 2 || !summary.label_names.empty()) return false;
  std::vector<std::string> across;
  for (const RunSummary& run : summary.runs) {
    if (!run.cured_by.empty() || across.size() > most_columns) return false;
    if (std::find(across.begin(), across.end(), run.swept_values[0]) == across.end())
      across.push_back(run.swept_values[0]);
  }
  TextTable rows{{summary.swept_keys.begin() + 1, summary.swept_keys.end()}};
  const std::size_t first_cell = rows[0].size();
  for (const std::string& value : across)
    rows[0].push_back(summary.swept_keys[0] + "=" + cell_text(value));

  std::map<std::vector<std::string>, std::size_t> row_of;
  for (const RunSummary& run : summary.runs) {
    const std::vector<std::string> rest(run.swept_values.begin() + 1, run.swept_values.end());
    if (row_of.emplace(rest, rows.size()).second) {
      std::transform(rest.begin(), rest.end(), std::back_inserter(rows.emplace_back()), cell_text);
      rows.back().resize(rows[0].size());
    }
    if (rows.size() > most_rows) return false;
    const std::size_t column =
        std::find(across.begin(), across.end(), run.swept_values[0]) - across.begin();
    rows[row_of[rest]][first_cell + column] = grid_cell(run);
  }
  if (2 * summary.runs.size() <= (rows.size() - 1) * across.size()) return false;
  print_table(rows);
  std::vector<std::string> legend;
  if (std::ranges::any_of(summary.runs,
                          [](const RunSummary& run) { return grid_cell(run) == "ok"; }))
    legend.emplace_back("\"ok\" reached t_end with no sign of trouble.");
  if (std::ranges::any_of(summary.runs,
                          [](const RunSummary& run) { return !run.verdict.completed(); }))
    legend.emplace_back("\"fails\" gives the time of the failed step.");
  if (!legend.empty()) fmt::print("\n{}\n", fmt::join(legend, " "));
  return true;
}

}  // namespace

void print_table(const TextTable& rows) {
  std::vector<std::size_t> widths;
  for (const std::vector<std::string>& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  for (const std::vector<std::string>& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i)
      line += fmt::format("{:{}}", row[i], widths[i] + 2);
    fmt::print("{}\n", line.substr(0, line.find_last_not_of(' ') + 1));
  }
}

std::string duration_text(double seconds) {
  if (std::isnan(seconds)) return "?";
  if (seconds < 100) return fmt::format("{:.{}f} s", seconds, seconds < 10 ? 1 : 0);
  if (seconds < 6000) return fmt::format("{:.0f} min", seconds / 60);
  return seconds < 2e5 ? fmt::format("{:.1f} h", seconds / 3600)
                       : fmt::format("{:.0f} days", seconds / 86400);
}

std::string bytes_text(double bytes) {
  return bytes < 1e9 ? fmt::format("{:.1f} MB", bytes / 1e6)
                     : fmt::format("{:.1f} GB", bytes / 1e9);
}

std::string cell_text(const std::string& value) {
  char* end = nullptr;
  const double number = std::strtod(value.c_str(), &end);
  if (value.size() > 12 && *end == '\0') return fmt::format("{:.6g}", number);
  std::string text = value;
  std::replace_if(
      text.begin(), text.end(), [](unsigned char letter) { return letter < ' '; }, ' ');
  return text;
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

void print_summary(const Summary& summary, const std::filesystem::path& folder) {
  for (const std::string& warning : summary.warnings) fmt::print(stderr, "warning: {}\n", warning);
  if (!summary.ensembles.empty()) {
    print_ensembles(summary.ensembles);
  } else if (!print_grid(summary)) {
    print_list(summary);
  }
  const std::size_t runs = summary.runs.size();
  const std::size_t completed =
      std::count_if(summary.runs.begin(), summary.runs.end(),
                    [](const RunSummary& run) { return run.verdict.completed(); });
  fmt::print("{}: {} completed, {} unstable. Computed {} in {} on {}.\n{}", counted(runs, "run"),
             completed, runs - completed, summary.computed, duration_text(summary.seconds),
             summary.hardware, grade_counts(summary));
  print_digits(summary);
  for (const std::string& line : summary.advice) fmt::print("{}\n", line);
  fmt::print("Results are in {}\n", folder.string());
}

ProgressDisplay::ProgressDisplay() : on_terminal_(isatty(STDERR_FILENO) != 0) {}

void ProgressDisplay::show(const ProgressReport& report) {
  const std::string state =
      fmt::format("{:3.0f}%  {}/{} runs  ETA {}", std::floor(100 * report.fraction + 1e-6),
                  report.runs_done, report.runs, duration_text(report.seconds_left));
  if (on_terminal_) {
    constexpr int width = 30;
    const std::string filled(static_cast<std::size_t>(width * report.fraction), '#');
    std::fputs(fmt::format("\r[{:.<{}}] {}\x1b[K", filled, width, state).c_str(), stderr);
    bar_shown_ = true;
    return;
  }
  // Lines thin out as time passes, so that the log of a long job stays short.
  if (report.seconds < last_line_seconds_) last_line_seconds_ = 0;
  if (report.seconds - last_line_seconds_ < std::clamp(last_line_seconds_ / 4, 5.0, 600.0)) return;
  last_line_seconds_ = report.seconds;
  note(state);
}

void ProgressDisplay::note(const std::string& text) {
  clear();
  std::fputs((text + "\n").c_str(), stderr);
}

void ProgressDisplay::clear() {
  if (bar_shown_) std::fputs("\r\x1b[K", stderr);
  bar_shown_ = false;
}

}  // namespace compacton::cli
