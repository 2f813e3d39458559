#include "compacton/compare.hpp"

#include <fmt/format.h>

#include "tools/cli/commands.hpp"
#include "tools/cli/display.hpp"

namespace compacton::cli {
namespace {

struct CompareArguments {
  std::string baseline, candidate, junit;
  std::vector<std::string> tolerances;
  CompareOptions options;
};

int run_comparison(CompareArguments& arguments) {
  for (const std::string& tolerance : arguments.tolerances)
    arguments.options.set_tolerance(tolerance);
  const Comparison comparison = compare(arguments.baseline, arguments.candidate, arguments.options);
  if (!arguments.junit.empty()) comparison.write_junit(arguments.junit);
  for (const ComparedRun& run : comparison.runs) {
    if (run.differences.empty()) continue;
    fmt::print("{} {}\n", run.id, cell_text(run.description));
    for (const std::string& difference : run.differences)
      fmt::print("  {}\n", cell_text(difference));
  }
  fmt::print("{} compared, {} different.\n", counted(comparison.runs.size(), "run"),
             comparison.differing());
  return comparison.differing() > 0 ? exit_difference : 0;
}

}  // namespace

Command declare_compare(CLI::App& command) {
  const auto arguments = std::make_shared<CompareArguments>();
  command.add_option("BASELINE_DIR", arguments->baseline, "The results to trust")->required();
  command.add_option("NEW_DIR", arguments->candidate, "The results to check")->required();
  command
      .add_option("--tolerance", arguments->tolerances,
                  "A column's tolerance. \"all\" covers the others.")
      ->type_name("COLUMN=RELATIVE[,ABSOLUTE]")
      ->allow_extra_args(false);
  command.add_option("--ignore", arguments->options.ignored, "A column to leave out")
      ->allow_extra_args(false);
  command.add_option("--junit", arguments->junit, "Also write the outcome as JUnit XML")
      ->type_name("FILE");
  return [arguments] { return run_comparison(*arguments); };
}

}  // namespace compacton::cli
