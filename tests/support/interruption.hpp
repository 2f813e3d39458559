// Stops a sweep in the middle.
#pragma once

#include <filesystem>

#include "tests/support/runs.hpp"

namespace compacton::test {

/// Whether it could. A sweep may end before its caller is next asked, and then starts again.
inline bool stop_at_a_checkpoint(const Sweep& sweep, const std::filesystem::path& folder,
                                 RunOptions options) {
  options.checkpoint_seconds = 0;
  options.should_stop = [&] { return !std::filesystem::is_empty(folder / "state/checkpoints"); };
  for (int attempt = 0; attempt < 30; ++attempt) {
    std::filesystem::remove_all(folder);
    if (run_to_folder(sweep, folder, options).interrupted) return true;
  }
  return false;
}

}  // namespace compacton::test
