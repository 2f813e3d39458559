// Two result folders, matched by run id.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace compacton {

/// Two values agree if they differ by at most absolute + relative * the larger magnitude.
struct Tolerance {
  double relative = 0;
  double absolute = 0;
};

struct CompareOptions {
  std::map<std::string, Tolerance> tolerances;  ///< By column. "all" covers the unnamed ones.
  std::vector<std::string> ignored;

  /// Applies "COLUMN=RELATIVE" or "COLUMN=RELATIVE,ABSOLUTE".
  void set_tolerance(const std::string& assignment);
};

struct ComparedRun {
  std::string id;
  std::string description;
  std::vector<std::string> differences;
};

struct Comparison {
  std::vector<ComparedRun> runs;

  std::size_t differing() const;
  void write_junit(const std::filesystem::path& file) const;
};

Comparison compare(const std::filesystem::path& baseline, const std::filesystem::path& candidate,
                   const CompareOptions& options = {});

}  // namespace compacton
