// Where things lie in a result folder.
#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <string_view>

namespace compacton {

struct FolderLayout {
  std::filesystem::path root;

  std::filesystem::path state() const { return root / "state"; }
  std::filesystem::path plan() const { return state() / "plan.json"; }
  std::filesystem::path journal() const { return state() / "journal"; }
  std::filesystem::path checkpoints() const { return state() / "checkpoints"; }
  std::filesystem::path checkpoint(const std::string& id) const { return checkpoints() / id; }
  std::filesystem::path fields() const { return root / "fields"; }
  std::filesystem::path field(const std::string& id, const std::string& form) const {
    return fields() / (id + "." + form);
  }
  std::filesystem::path earlier() const { return root / "earlier"; }
  std::filesystem::path reruns() const { return state() / "reruns"; }
  std::filesystem::path ends() const { return state() / "ends"; }
  std::filesystem::path analyses() const { return state() / "analyses"; }
  std::filesystem::path analysis(const std::string& id) const { return analyses() / id; }
  std::filesystem::path changed() const { return root / "changed"; }
};

/// Everything that a sweep writes, apart from fields and state/. A manifest names those of its
/// folder, which is how the exports learn of a new table.
inline constexpr auto result_names = std::to_array<std::string_view>(
    {"manifest.json",       "runs.csv",         "series.csv",
     "peaks.csv",           "differences.csv",  "convergence.csv",
     "autopsy.csv",         "thresholds.csv",   "answers.csv",
     "ladders.csv",         "floquet.csv",      "floquet-modes.csv",
     "lyapunov.csv",        "earlier/runs.csv", "earlier/series.csv",
     "earlier/peaks.csv",   "statistics.csv",   "spectra.csv",
     "earlier/spectra.csv", "waves.csv",        "eigenvalues.csv",
     "profiles.csv",        "means.csv"});

}  // namespace compacton
