#include "compacton/selftest.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "tools/cli/commands.hpp"
#include "tools/cli/display.hpp"

namespace compacton::cli {

Command declare_selftest(CLI::App& /*command*/) {
  return [] {
    const SelfTest report = selftest();
    fmt::print("{}\n\n", fmt::join(report.machine, "\n"));
    const std::array<const char*, 3> outcomes{"ok", "FAILED", "skipped"};
    TextTable rows;
    for (const Check& check : report.checks) {
      rows.push_back(
          {outcomes.at(static_cast<std::size_t>(check.outcome)), check.name, check.detail});
    }
    print_table(rows);
    fmt::print("\n{}\n", report.passed() ? "The self-test passed."
                                         : "The self-test failed. Please send us this report.");
    return report.passed() ? 0 : exit_difference;
  };
}

}  // namespace compacton::cli
