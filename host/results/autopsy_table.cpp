#include "host/diagnostics/run_columns.hpp"
#include "host/output/csv.hpp"
#include "host/results/run_facts.hpp"
#include "host/results/tables.hpp"

namespace compacton {

std::string cured_by(const Folder& folder, const std::string& id) {
  const auto found = folder.plan().autopsies.find(id);
  if (found == folder.plan().autopsies.end()) return {};
  const Journal& journal = folder.journal();
  const auto& [shorter_step, finer_grid] = found->second;
  const bool has_dx = !finer_grid.empty();  // A lattice has none.
  if (!journal.has(shorter_step) || (has_dx && !journal.has(finer_grid))) return {};
  const bool by_dx = has_dx && journal.read(finer_grid).record.verdict.completed();
  if (journal.read(shorter_step).record.verdict.completed()) return by_dx ? "either" : "dt";
  return by_dx ? "dx" : "neither";
}

void write_autopsy_table(const Folder& folder, OwnFiles& files) {
  const Plan& plan = folder.plan();
  if (plan.autopsies.empty()) return;
  CsvWriter table(files.claim("autopsy.csv"), "run_id", "halved", "rerun_id", "status", "cause",
                  "t_reached", "x_failure");
  for (const std::string& id : plan.ids) {
    if (cured_by(folder, id).empty()) continue;
    for (const int which : {0, 1}) {
      if (plan.autopsies.at(id)[which].empty()) continue;
      const RunRecord rerun = folder.journal().read(plan.autopsies.at(id)[which]).record;
      const Verdict& verdict = rerun.verdict;
      table.row(id, which == 0 ? "dt" : "dx", rerun.id, status_of(verdict), name_of(verdict.cause),
                verdict.t_reached, verdict.x_failure);
    }
  }
  table.commit();
}

}  // namespace compacton
