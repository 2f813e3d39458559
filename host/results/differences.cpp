#include <algorithm>
#include <unordered_map>
#include <utility>

#include "host/cases/keys.hpp"
#include "host/output/csv.hpp"
#include "host/results/siblings.hpp"
#include "host/results/tables.hpp"

namespace compacton {
namespace {

std::unordered_map<std::string, std::string> references_by_run(const Folder& folder) {
  const Parameter& wanted = *folder.plan().reference;
  std::unordered_map<std::string, std::string> references;
  for (const std::vector<std::string>& family : families_along(folder, {wanted.key})) {
    const auto reference = std::find_if(family.begin(), family.end(), [&](const std::string& id) {
      const StoredRun run = folder.journal().read(id);
      const Value* value = value_in_run(run.record.parameters, wanted.key);
      return value != nullptr && *value == wanted.value;
    });
    for (const std::string& id : family) {
      if (reference != family.end() && id != *reference) references[id] = *reference;
    }
  }
  return references;
}

}  // namespace

void write_differences(const Folder& folder, OwnFiles& files) {
  if (!folder.plan().reference) return;
  const std::unordered_map<std::string, std::string> references = references_by_run(folder);
  CsvWriter table(files.claim("differences.csv"), "run_id", "reference_id", "t", "difference_max",
                  "x_difference_max", "difference_l1", "difference_l2");
  std::string loaded;
  std::vector<Snapshot> theirs;
  for (const std::string& id : folder.plan().ids) {
    if (!references.contains(id)) continue;
    const std::string& reference = references.at(id);
    if (std::exchange(loaded, reference) != reference) theirs = saved_snapshots(folder, reference);
    const Grid grid = folder.journal().read(id).record.grid();
    const Grid their_grid = folder.journal().read(reference).record.grid();
    for (const Snapshot& own : saved_snapshots(folder, id)) {
      const auto same_time = std::find_if(theirs.begin(), theirs.end(),
                                          [&](const Snapshot& s) { return s.t == own.t; });
      if (same_time == theirs.end()) continue;
      const Distance gap = distance_across_grids({grid, own.u}, {their_grid, same_time->u});
      table.row(id, reference, own.t, gap.max, gap.x_of_max, gap.l1, gap.l2);
    }
  }
  table.commit();
}

}  // namespace compacton
