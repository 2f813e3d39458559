// What `run` and the studies share: the case, the hardware, signals, progress and MPI.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "compacton/run.hpp"
#include "tools/cli/commands.hpp"
#include "tools/cli/display.hpp"
#include "tools/cli/table_rescue.hpp"

namespace compacton::cli {

class SweepCommand {
 public:
  /// `ending` is what the command adds to the name of its folder.
  void declare(CLI::App& command, const std::string& ending);
  /// Any other command accepts `--verify` with a warning.
  void offer_verify(CLI::App& command);
  void declare_shard(CLI::App& command);

  /// Calls `lead` on rank 0. Any other rank serves it.
  int execute(const std::function<int(const Case&, RunOptions&)>& lead);

  /// `--out`, or else results/NAME, with a suffix for a shard.
  std::filesystem::path folder(const std::string& name) const;
  /// `--out`, or else results/NAME.STUDY.
  std::filesystem::path study_folder(const std::string& name, const std::string& study) const {
    return folder(name + "." + study);
  }
  /// Scripts look for a study in results/NAME. While that name is free, it links to the study.
  void link_study(const std::string& name, const std::filesystem::path& study) const;
  void unlink_study(const std::string& name) const;
  /// If the word is KEY=VALUE.
  bool takes_as_override(const std::string& word);
  /// From here on, a signal stops the sweep at a checkpoint. A second SIGINT ends it at once.
  void catch_signals(const std::filesystem::path& results);
  /// Says how to go on, and returns the exit status.
  int interrupted(const Summary& summary);
  ProgressDisplay& display() { return display_; }

  /// Calls `compute` while signals are caught, and then links the case's name to the study's
  /// folder.
  auto run_study(const std::string& name, const std::filesystem::path& study, const auto& compute) {
    catch_signals(study);
    auto found = compute();
    display_.clear();
    link_study(name, study);
    return found;
  }

 private:
  std::string case_file_, out_, backend_ = "auto", instructions_, partition_, shard_;
  std::vector<std::string> overrides_;
  bool quiet_ = false;
  bool verify_ = false;
  bool can_verify_ = false;
  RunOptions options_;
  ProgressDisplay display_;
  std::optional<TableRescue> rescue_;
};

}  // namespace compacton::cli
