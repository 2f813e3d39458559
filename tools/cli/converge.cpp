#include "compacton/converge.hpp"

#include <fmt/format.h>

#include <cmath>

#include "tools/cli/sweep_command.hpp"

namespace compacton::cli {
namespace {

struct ConvergeArguments {
  SweepCommand sweep;
  ConvergenceGoal goal;
  std::string budget = "10m";
};

void print_answers(const Answers& found) {
  constexpr std::size_t most_answers = 60;
  TextTable rows{found.label_names};
  rows[0].insert(rows[0].end(), found.swept_keys.begin(), found.swept_keys.end());
  rows[0].insert(rows[0].end(), {"quantity", "value", "order", "finding"});
  for (const Answer& answer :
       std::span(found.rows).first(std::min(found.rows.size(), most_answers))) {
    std::vector<std::string>& row = rows.emplace_back();
    for (const auto* cells : {&answer.labels, &answer.swept_values})
      std::transform(cells->begin(), cells->end(), std::back_inserter(row), cell_text);
    row.insert(row.end(), {answer.quantity, with_error_bar(answer.value, answer.error),
                           std::isnan(answer.order) ? "" : fmt::format("{:.1f}", answer.order),
                           std::string(name_of(answer.finding)) +
                               (answer.reason.empty() ? "" : ": " + answer.reason)});
  }
  print_table(rows);
  if (found.rows.size() > most_answers)
    fmt::print("All {} are in answers.csv.\n", found.rows.size());
}

void print_means(const Answers& found) {
  TextTable rows{found.keys_of_means};
  rows[0].insert(rows[0].end(),
                 {"quantity", "mean", "sampling error", "grid error", "runs", "finding"});
  const auto brief = [](double error) {
    return std::isnan(error) ? "" : fmt::format("{:.2g}", error);
  };
  for (const EnsembleMean& mean : found.means) {
    std::vector<std::string>& row = rows.emplace_back();
    std::ranges::transform(mean.swept_values, std::back_inserter(row), cell_text);
    row.insert(
        row.end(),
        {mean.quantity,
         with_error_bar(mean.mean, std::fmax(0, mean.sampling_error) + mean.grid_error),
         brief(mean.sampling_error), brief(mean.grid_error), std::to_string(mean.count),
         std::string(name_of(mean.finding)) + (mean.reason.empty() ? "" : ": " + mean.reason)});
  }
  print_table(rows);
  fmt::print("Each member's answer is in answers.csv.\n");
}

int lead_convergence(ConvergeArguments& arguments, const Case& source, const RunOptions& options) {
  arguments.goal.budget_seconds = seconds_in(arguments.budget);
  const Sweep sweep(source);
  for (const std::string& warning : sweep.warnings()) options.on_note("warning: " + warning);
  const std::filesystem::path folder = arguments.sweep.study_folder(source.name(), "converge");
  const Answers found = arguments.sweep.run_study(
      source.name(), folder, [&] { return converge(sweep, arguments.goal, folder, options); });
  if (found.summary.interrupted) return arguments.sweep.interrupted(found.summary);
  found.means.empty() ? print_answers(found) : print_means(found);
  fmt::print(
      "\nA bracket holds the error in the last digit. Computed {} in {}.\nResults are in {}\n",
      counted(found.summary.computed, "run"), duration_text(found.summary.seconds),
      folder.string());
  return 0;
}

}  // namespace

Command declare_converge(CLI::App& command) {
  const auto arguments = std::make_shared<ConvergeArguments>();
  ConvergenceGoal& goal = arguments->goal;
  arguments->sweep.declare(command, ".converge");
  command
      .add_option("--measure", goal.quantities,
                  "Results such as energy or peak1.position (default: the extremes, the free peaks "
                  "and your measurements)")
      ->type_name("QUANTITY");
  command.add_option(
      "--to", goal.error,
      "The error wanted: relative for a value above 1, else absolute (default: 1e-4)");
  command
      .add_option("--limit", goal.limit, "A key to take to zero along with dx and dt, such as mu")
      ->type_name("KEY");
  command
      .add_option("--budget", arguments->budget,
                  "The most time to spend, such as 90s or 2h (default: 10m)")
      ->type_name("TIME");
  command.add_option("--largest-run", goal.largest_run,
                     "Refine no further than this many points times steps, such as 1e8");
  return [arguments] {
    // --measure takes several words, and so may have taken overrides that follow it.
    std::erase_if(arguments->goal.quantities, [&](const std::string& word) {
      return arguments->sweep.takes_as_override(word);
    });
    return arguments->sweep.execute([&](const Case& source, RunOptions& options) {
      return lead_convergence(*arguments, source, options);
    });
  };
}

}  // namespace compacton::cli
