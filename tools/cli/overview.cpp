#include "tools/cli/overview.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "tools/cli/display.hpp"

namespace compacton::cli {
namespace {

using Tally = std::array<std::size_t, 4>;  ///< Good, suspect, spoiled and unstable.

std::size_t outcome_of(const RunSummary& run) {
  if (!run.verdict.completed()) return 3;
  return run.grade.quality == Quality::spoiled ? 2 : run.grade.quality == Quality::suspect ? 1 : 0;
}

/// Many values are joined into ranges.
void add_key(const Summary& summary, std::size_t key, TextTable& rows) {
  constexpr std::size_t most_ranges = 6;
  std::map<std::pair<double, std::string>, Tally> tallies;
  for (const RunSummary& run : summary.runs) {
    const std::string& value = run.swept_values[key];
    ++tallies[{std::strtod(value.c_str(), nullptr), value}][outcome_of(run)];
  }
  const std::size_t ranges = std::min(tallies.size(), most_ranges);
  auto next = tallies.begin();
  for (std::size_t range = 0, done = 0; range < ranges; ++range) {
    const std::string first = cell_text(next->first.second);
    std::string last;
    Tally sum{};
    for (; done < (range + 1) * tallies.size() / ranges; ++done, ++next) {
      last = cell_text(next->first.second);
      std::transform(sum.begin(), sum.end(), next->second.begin(), sum.begin(), std::plus());
    }
    rows.push_back(
        {range == 0 ? summary.swept_keys[key] : "", first == last ? first : first + " to " + last});
    for (const std::size_t count : sum)
      rows.back().push_back(count > 0 ? fmt::to_string(count) : "-");
  }
}

}  // namespace

void print_overview(const Summary& summary) {
  constexpr std::size_t most_keys = 6;
  TextTable rows{{"key", "value", "ok", "suspect", "spoiled", "unstable"}};
  for (std::size_t key = 0; key < std::min(summary.swept_keys.size(), most_keys); ++key)
    add_key(summary, key, rows);
  print_table(rows);
  fmt::print("\n");
}

void print_ensembles(const std::vector<EnsembleSummary>& ensembles) {
  constexpr std::size_t most_ensembles = 40;
  TextTable rows(1);
  for (const Parameter& one : ensembles[0].shared) rows[0].push_back(one.key);
  rows[0].insert(rows[0].end(), {"runs", "failed", "median t_failure", "5% to 95%"});
  for (const auto& [shared, runs, failed, q05, median, q95] : ensembles) {
    if (rows.size() > most_ensembles) break;
    std::vector<std::string>& row = rows.emplace_back();
    for (const Parameter& one : shared) row.push_back(cell_text(to_text(one.value)));
    row.insert(row.end(), {fmt::to_string(runs), fmt::to_string(failed)});
    if (failed > 0)
      row.insert(row.end(),
                 {fmt::format("{:.4g}", median), fmt::format("{:.4g} to {:.4g}", q05, q95)});
  }
  print_table(rows);
  fmt::print("\nstatistics.csv has {}the means and quantiles at each time.\n",
             ensembles.size() > most_ensembles ? "the other ensembles, and " : "");
}

}  // namespace compacton::cli
