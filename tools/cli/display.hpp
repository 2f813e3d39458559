// What the command line shows: progress on standard error, and tables on standard output.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "compacton/run.hpp"

namespace compacton::cli {

using TextTable = std::vector<std::vector<std::string>>;

void print_table(const TextTable& rows);
std::string duration_text(double seconds);
std::string bytes_text(double bytes);
/// Six digits for a long number, and no control characters.
std::string cell_text(const std::string& value);
std::string counted(std::size_t count, std::string_view noun);

void print_summary(const Summary& summary, const std::filesystem::path& folder);

/// A bar on a terminal, and plain lines elsewhere.
class ProgressDisplay {
 public:
  ProgressDisplay();
  ~ProgressDisplay() { clear(); }

  void show(const ProgressReport& report);
  void note(const std::string& text);
  void clear();

 private:
  bool on_terminal_;
  bool bar_shown_ = false;
  double last_line_seconds_ = 0;
};

}  // namespace compacton::cli
