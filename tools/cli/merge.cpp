#include "tools/cli/commands.hpp"
#include "tools/cli/display.hpp"

namespace compacton::cli {

Command declare_merge(CLI::App& command) {
  const auto shards = std::make_shared<std::vector<std::string>>();
  const auto out = std::make_shared<std::string>();
  command.add_option("DIR", *shards, "The folders of all shards")->required();
  command.add_option("--out", *out, "The folder for the whole sweep")->required();
  return [shards, out] {
    print_summary(merge({shards->begin(), shards->end()}, *out), *out);
    return 0;
  };
}

Command declare_tables(CLI::App& command) {
  const auto folders = std::make_shared<std::array<std::string, 2>>();
  command.add_option("DIR", (*folders)[0], "A result folder")->required();
  command.add_option("--out", (*folders)[1],
                     "A new folder for the tables (default: DIR, if its sweep was killed)");
  return [folders] {
    const auto& [folder, out] = *folders;
    print_summary(out.empty() ? tables_after_kill(folder) : tables_so_far(folder, out),
                  out.empty() ? folder : out);
    return 0;
  };
}

}  // namespace compacton::cli
