#include <fmt/format.h>

#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <array>
#include <csignal>
#include <map>
#include <utility>

#include "compacton/error.hpp"
#include "compacton/version.hpp"
#include "tools/cli/commands.hpp"

namespace compacton::cli {

int guarded(const Command& command) {
  const auto fail = [](std::string_view message, int status) {
    std::fputs(fmt::format("error: {}\n", message).c_str(), stderr);
    return status;
  };
  try {
    const int status = command();
    return std::fflush(stdout) == 0 ? status
                                    : fail("cannot write to standard output", exit_machine_failure);
  } catch (const InputError& error) {
    return fail(error.what(), exit_bad_input);
  } catch (const std::bad_alloc&) {
    return fail("out of memory. Finished runs are kept; try fewer --threads.",
                exit_machine_failure);
  } catch (const std::exception& error) {
    return fail(error.what(), exit_machine_failure);
  }
}

namespace {

struct Entry {
  const char* goal;  ///< The heading under which the help lists the command.
  const char* name;
  const char* purpose;
  Command (*declare)(CLI::App&);
};

constexpr const char* answer = "To simulate, and get answers";
constexpr const char* explain = "To explain an instability";
constexpr const char* look = "To look at results";
constexpr const char* gather = "To gather a long sweep";
constexpr const char* check = "To check the method";

constexpr std::array entries = std::to_array<Entry>({
    {answer, "run", "Run every simulation of a case, or continue them", declare_run},
    {answer, "converge", "Refine the grid until results are known, with error bars",
     declare_converge},
    {answer, "threshold", "Find the value of a key at which runs start to survive",
     declare_threshold},
    {answer, "waves", "Find a wave from a guess, follow it, and say if it is stable",
     declare_waves},
    {explain, "floquet", "Find how fast disturbances of a travelling wave grow", declare_floquet},
    {explain, "lyapunov", "Find the leading Lyapunov exponents of each run", declare_lyapunov},
    {look, "report", "Draw the figures of a result folder", declare_report},
    {look, "export", "Write a result folder as NetCDF, or for MATLAB", declare_export},
    {look, "compare", "Compare two result folders", declare_compare},
    {gather, "tables", "Write the tables of a sweep that is still running, or was killed",
     declare_tables},
    {gather, "merge", "Join the folders of a sweep that ran in shards", declare_merge},
    {check, "scheme", "Derive a scheme's stencils and errors", declare_scheme},
    {check, "selftest", "Check every backend on this machine", declare_selftest},
});

/// CLI11's own layout would not fit a terminal of 80 by 24.
std::string overall_help() {
  std::string text =
      "Simulates compactons and other nonlinear dispersive waves, a sweep at a time.\n"
      "Usage: compacton COMMAND ...      For example: compacton run my.toml --report\n\n";
  std::string_view goal;
  for (const Entry& entry : entries) {
    if (std::exchange(goal, entry.goal) != entry.goal) text += fmt::format("{}:\n", goal);
    text += fmt::format("  {:<11}{}\n", entry.name, entry.purpose);
  }
  return text + "\ncompacton COMMAND --help lists its options. --version names this build.\n";
}

int parse_and_run(int count, char** arguments) {
  CLI::App program("", "compacton");
  program.set_version_flag("--version", fmt::format("compacton {} ({})", version(), commit()));
  program.require_subcommand(1);
  std::map<const CLI::App*, Command> commands;
  for (const Entry& entry : entries) {
    CLI::App* command = program.add_subcommand(entry.name, entry.purpose);
    commands[command] = entry.declare(*command);
  }
  // Set last, since a command inherits the layout that the program has when it is added.
  program.formatter_fn(
      [](const CLI::App*, const std::string&, CLI::AppFormatMode) { return overall_help(); });

  try {
    program.parse(count, arguments);
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() == 0) return program.exit(error);
    if (!program.get_subcommands().empty()) {
      throw InputError(fmt::format("{}. See compacton {} --help.", error.what(),
                                   program.get_subcommands()[0]->get_name()));
    }
    throw InputError(fmt::format(
        "{}\n\n{}",
        count > 1 ? fmt::format("\"{}\" is not a command.", arguments[1]) : "name a command.",
        program.help()));
  }
  return commands.at(program.get_subcommands().at(0))();
}

}  // namespace
}  // namespace compacton::cli

int main(int count, char** arguments) {
  std::signal(SIGXFSZ, SIG_IGN);  // A write past a quota then fails with an error that we report.
  return compacton::cli::guarded([&] { return compacton::cli::parse_and_run(count, arguments); });
}
