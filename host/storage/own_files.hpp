// Keeps a user's files in a result folder safe: only what we wrote is removed or replaced.
//
// A ledger in state/ has a line "CRC-32 size name" for each table that we wrote, and another for
// the files of the report. The last line for a name counts. The Python package reads the first
// ledger and writes the second.
#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "host/storage/layout.hpp"

namespace compacton {

class OwnFiles {
 public:
  static OwnFiles of_results(const FolderLayout& layout);
  static OwnFiles of_report(const FolderLayout& layout);

  /// Where to write the file. If a user's file has its name, ours gets "-compacton" added.
  std::filesystem::path claim(const std::string& name);
  /// Where our file of this name is, or would be.
  std::filesystem::path find(const std::string& name) const;
  /// The names of our tables in the folder itself, without their suffix.
  std::vector<std::string> tables() const;
  /// One for each table that has had to take another name.
  std::vector<std::string> warnings() const;
  /// Removes every table of ours that has not been claimed through this object.
  void remove_unclaimed();
  void remove_all();
  /// Enters what was written since `claim`. Returns whether any table has changed.
  bool commit();

 private:
  using Ledger = std::map<std::string, std::string>;  ///< "CRC-32 size" by name.

  OwnFiles(FolderLayout layout, const char* ledger_name);
  void adopt(const std::string& name);
  void release(const std::string& name);
  void save() const;

  FolderLayout layout_;
  std::filesystem::path ledger_file_;
  Ledger before_, ledger_;
  std::set<std::string> claimed_{"manifest.json"};
};

/// Moves a file of ours that someone has changed into changed/.
void set_aside(const FolderLayout& layout, const std::filesystem::path& file);

/// Whether the name starts with a run's id, as those of fields and checkpoints do.
bool starts_with_run_id(std::string_view name);

}  // namespace compacton
