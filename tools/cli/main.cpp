#include <fmt/format.h>

#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <csignal>
#include <map>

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

int parse_and_run(int count, char** arguments) {
  CLI::App program("Simulates compactons and other nonlinear dispersive waves, a sweep at a time.",
                   "compacton");
  program.set_version_flag("--version", fmt::format("compacton {} ({})", version(), commit()));
  program.require_subcommand(1);
  std::map<const CLI::App*, Command> commands;
  const auto add = [&](const char* name, const char* purpose, Command (*declare)(CLI::App&)) {
    CLI::App* command = program.add_subcommand(name, purpose);
    commands[command] = declare(*command);
  };
  add("run", "Run a case's sweep, or continue it", declare_run);
  add("converge", "Refine each run until its results are known, with error bars", declare_converge);
  add("threshold", "Find the value of a key at which runs start to survive", declare_threshold);
  add("floquet", "Find how fast disturbances of a travelling wave grow", declare_floquet);
  add("lyapunov", "Find the leading Lyapunov exponents of each run", declare_lyapunov);
  add("compare", "Compare two result folders", declare_compare);
  add("merge", "Join the folders of a sweep's shards", declare_merge);
  add("scheme", "Derive a scheme's stencils and errors", declare_scheme);
  add("selftest", "Check every backend on this machine", declare_selftest);
  add("report", "Draw the figures of a result folder", declare_report);
  add("export", "Write a result folder as NetCDF, or for MATLAB", declare_export);
  add("tables", "Write the tables of a sweep that is still running, or was killed", declare_tables);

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
