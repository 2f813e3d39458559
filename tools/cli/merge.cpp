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

}  // namespace compacton::cli
