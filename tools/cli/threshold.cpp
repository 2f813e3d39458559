#include "compacton/threshold.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "tools/cli/sweep_command.hpp"

namespace compacton::cli {
namespace {

struct ThresholdArguments {
  SweepCommand sweep;
  ThresholdSearch search;
  std::string from, to;
};

std::string plain_name(std::string key) {
  std::erase_if(key, [](unsigned char letter) {
    return std::isalnum(letter) == 0 && letter != '.' && letter != '_';
  });
  return key;
}

std::string finding_text(const Threshold& row) {
  if (row.finding == Finding::all_stable) return "no threshold in this range: every run survives";
  if (row.finding == Finding::all_unstable) return "no threshold in this range: no run survives";
  if (row.finding == Finding::threshold) return "threshold";
  return fmt::format("not monotone: the verdict flips again at {:.6g}",
                     fmt::join(row.other_flips, ", "));
}

int lead_search(ThresholdArguments& arguments, const Case& source, const RunOptions& options) {
  arguments.search.from = arguments.from;
  arguments.search.to = arguments.to;
  const std::filesystem::path folder =
      arguments.sweep.study_folder(source.name(), "threshold-" + plain_name(arguments.search.key));
  const Thresholds found = arguments.sweep.run_study(source.name(), folder, [&] {
    return find_thresholds(source, arguments.search, folder, options);
  });
  if (found.summary.interrupted) return arguments.sweep.interrupted(found.summary);

  TextTable rows{found.swept_keys};
  rows[0].insert(rows[0].end(), {"unstable_at", "stable_at", "finding"});
  for (const Threshold& threshold : found.rows) {
    std::vector<std::string>& row = rows.emplace_back();
    for (const std::string& value : threshold.swept_values) row.push_back(cell_text(value));
    for (const double value : {threshold.unstable_at, threshold.stable_at}) {
      row.push_back(std::isnan(value) ? "" : fmt::format("{:.10g}", value));
    }
    row.push_back(finding_text(threshold));
  }
  print_table(rows);
  fmt::print("\n{} of {} tried in {}.\nResults are in {}\n",
             counted(found.summary.runs.size(), "value"), arguments.search.key,
             duration_text(found.summary.seconds), folder.string());
  return 0;
}

}  // namespace

Command declare_threshold(CLI::App& command) {
  const auto arguments = std::make_shared<ThresholdArguments>();
  ThresholdSearch& search = arguments->search;
  arguments->sweep.declare(command, ".threshold-<key>");
  arguments->sweep.offer_verify(command);
  command.add_option("--key", search.key, "The key to search along (default: mu)");
  command.add_option("--from", arguments->from, "Its lowest value")->required();
  command.add_option("--to", arguments->to, "Its highest value")->required();
  command
      .add_option("--require", search.requirements,
                  "What a run must meet to survive, such as quality=good or 'error_max<1e-4'")
      ->type_name("CONDITION")
      ->allow_extra_args(false);
  command.add_option("--precision", search.precision,
                     "The relative width of the bracket (default: 0.02)");
  command.add_option("--scan", search.scan, "Values in the first round (default: 8)");
  command.add_option("--per-round", search.per_round,
                     "Values inside a bracket in each later round (default: 1)");
  return [arguments] {
    return arguments->sweep.execute([&](const Case& source, RunOptions& options) {
      return lead_search(*arguments, source, options);
    });
  };
}

}  // namespace compacton::cli
