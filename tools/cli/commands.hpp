// The subcommands. Each declares its options, and returns what runs it and gives the exit status.
#pragma once

#include <CLI/App.hpp>
#if __has_include(<CLI/ExtraValidators.hpp>)  // From CLI11 2.6 on, IsMember is there.
#include <CLI/ExtraValidators.hpp>
#endif
#include <filesystem>
#include <functional>

namespace compacton::cli {

using Command = std::function<int()>;

Command declare_run(CLI::App& command);
Command declare_converge(CLI::App& command);
Command declare_threshold(CLI::App& command);
Command declare_waves(CLI::App& command);
Command declare_floquet(CLI::App& command);
Command declare_lyapunov(CLI::App& command);
Command declare_merge(CLI::App& command);
Command declare_compare(CLI::App& command);
Command declare_scheme(CLI::App& command);
Command declare_selftest(CLI::App& command);
Command declare_report(CLI::App& command);
Command declare_export(CLI::App& command);
Command declare_tables(CLI::App& command);

/// Hands a request such as {"report", DIR} to the Python package, and returns its exit status.
int call_python(const std::vector<std::string>& request);

inline constexpr int exit_difference = 1;
inline constexpr int exit_bad_input = 2;
inline constexpr int exit_machine_failure = 3;

/// Runs the command, and turns an exception into a message and an exit status.
int guarded(const Command& command);

}  // namespace compacton::cli
