#include <fmt/format.h>
#include <fmt/ranges.h>

#include "tools/cli/sweep_command.hpp"

namespace compacton::cli {
namespace {

void print_estimate(const Sweep& sweep, const RunOptions& options) {
  const Estimate estimate = sweep.estimate(options.hardware, options.shard);
  const std::string points =
      estimate.fewest_points == estimate.most_points
          ? fmt::to_string(estimate.most_points)
          : fmt::format("{} to {}", estimate.fewest_points, estimate.most_points);
  const std::string over = sweep.swept_keys().empty()
                               ? ""
                               : fmt::format(", over {}", fmt::join(sweep.swept_keys(), " x "));
  print_table({{"runs", fmt::format("{}{}", estimate.runs, over)},
               {"points", fmt::format("{} a run, and {:.3g} point-steps in all", points,
                                      estimate.point_steps)},
               {"time", fmt::format("about {} on {}, if every run completes",
                                    duration_text(estimate.seconds),
                                    counted(estimate.threads, "CPU thread"))},
               {"memory", "about " + bytes_text(estimate.memory_bytes)},
               {"disk", "about " + bytes_text(estimate.disk_bytes)}});
}

void print_terms(const Sweep& sweep) {
  TextTable rows{{"discretised", "order in dx", "term"}};
  int lowest = 0;
  for (const auto& [term, method, order] : sweep.discretisation(0)) {
    rows.push_back({method, order > 0 ? fmt::to_string(order) : "exact", term});
    if (order > 0 && (lowest == 0 || order < lowest)) lowest = order;
  }
  fmt::print("\nIn {} run, u_t and these terms sum to zero:\n",
             sweep.size() > 1 ? "the first" : "this");
  print_table(rows);
  if (lowest > 0) fmt::print("A smooth solution converges at order {} in dx.\n", lowest);
}

struct RunArguments {
  SweepCommand sweep;
  bool dry_run = false;
  bool report = false;
};

int lead_run(RunArguments& arguments, const Case& source, RunOptions& options) {
  const Sweep sweep(source);
  for (const std::string& warning : sweep.warnings()) options.on_note("warning: " + warning);
  for (const std::string& note : sweep.notes()) options.on_note("note: " + note);
  if (arguments.dry_run) {
    if (const std::string scheme = sweep.faster_scheme(0); !scheme.empty())
      options.on_note(
          fmt::format("note: this problem is smooth, so scheme={} would probably reach the same "
                      "error several times sooner, on fewer points.",
                      scheme));
    print_estimate(sweep, options);
    print_terms(sweep);
    return 0;
  }
  const std::filesystem::path folder = arguments.sweep.folder(sweep.name());
  arguments.sweep.unlink_study(sweep.name());
  arguments.sweep.catch_signals(folder);
  const Summary summary = run_to_folder(sweep, folder, options);
  arguments.sweep.display().clear();
  if (summary.interrupted) return arguments.sweep.interrupted(summary);
  print_summary(summary, folder);
  // Every run has its verdict, so a report that cannot be drawn does not fail the command.
  if (arguments.report && !summary.runs.empty())
    guarded([&] { return call_python({"report", folder}); });
  return 0;
}

}  // namespace

Command declare_run(CLI::App& command) {
  const auto arguments = std::make_shared<RunArguments>();
  arguments->sweep.declare(command, "");
  arguments->sweep.offer_verify(command);
  command.add_flag("--dry-run", arguments->dry_run,
                   "Check the case and estimate its cost, without running it");
  arguments->sweep.declare_shard(command);
  command.add_flag("--report", arguments->report, "Draw the report afterwards");
  return [arguments] {
    return arguments->sweep.execute([&](const Case& source, RunOptions& options) {
      return lead_run(*arguments, source, options);
    });
  };
}

}  // namespace compacton::cli
