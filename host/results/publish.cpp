#include "host/results/publish.hpp"

#include <fmt/format.h>

#include "host/input/refuse.hpp"
#include "host/results/tables.hpp"

namespace compacton {

Summary publish(const Folder& folder, SweepStatus status,
                const std::function<void(const std::string&)>& note, const StudyTables& study) {
  OwnFiles files = OwnFiles::of_results(folder.layout());
  Summary summary = write_run_tables(folder, files);
  const std::size_t earlier = write_earlier_tables(folder, files);
  if (note && earlier > 0) {
    note(fmt::format("{} stored {} not part of this sweep, and listed in {}.", earlier,
                     earlier == 1 ? "run is" : "runs are", folder.layout().earlier().string()));
  }
  write_autopsy_table(folder, files);
  // These compare runs with each other, so they wait for the whole sweep.
  if (status == SweepStatus::complete && folder.plan().shard.count == 1) {
    write_differences(folder, files);
    write_convergence(folder, files);
    summary.ensembles = write_statistics(folder, files);
  }
  if (status == SweepStatus::complete && study) study(files);
  files.remove_unclaimed();
  remove_if_empty(folder.layout().earlier());
  if (files.commit()) remove_report(folder.layout());
  write_manifest(folder, status);
  for (const std::string& warning : files.warnings()) {
    if (note) {
      note("warning: " + warning);
    } else {
      summary.warnings.push_back(warning);
    }
  }
  summary.interrupted = status != SweepStatus::complete;
  summary.seconds =
      std::chrono::duration<double>(std::chrono::system_clock::now() - folder.opened()).count();
  return summary;
}

Summary tables_after_kill(const std::filesystem::path& folder) {
  // Until the lock is ours, the sweep may be alive and about to finish.
  const Folder killed(folder, Access::write);
  if (!says_running(folder))
    refuse(folder.string(), "holds no killed sweep. Add --out to write its tables elsewhere.");
  Summary summary = publish(killed, SweepStatus::interrupted, {});
  summary.warnings.insert(summary.warnings.begin(), killed.warnings().begin(),
                          killed.warnings().end());
  return summary;
}

Summary tables_so_far(const std::filesystem::path& folder, const std::filesystem::path& target) {
  const Folder source(folder, std::nullopt);
  const FolderLayout layout{target};
  if (std::filesystem::exists(target) && !std::filesystem::is_empty(target))
    refuse(target.string(), "is not empty. Name a new folder.");
  make_folder(layout.state());
  OwnFiles files = OwnFiles::of_results(layout);
  Summary summary = write_run_tables(source, files);
  files.commit();
  write_manifest(source, SweepStatus::interrupted, &layout);
  summary.interrupted = true;
  summary.warnings.insert(summary.warnings.begin(), source.warnings().begin(),
                          source.warnings().end());
  return summary;
}

}  // namespace compacton
