#include "host/studies/autopsy.hpp"

#include "host/results/columns.hpp"
#include "host/results/csv.hpp"

namespace compacton {

std::vector<RunSpec> plan_autopsies(const Sweep::Contents& sweep, Folder& folder) {
  Plan plan = folder.plan();
  std::vector<RunSpec> reruns;
  for (std::size_t i = 0; i < plan.ids.size(); ++i) {
    if (!plan.owns(i) || folder.journal().read(plan.ids[i]).record.verdict.completed()) continue;
    const RunSpec run = sweep.run(i);
    const RunSpec shorter_step = with_value(run, "dt", run.model.clock.dt / 2);
    const RunSpec finer_grid =
        with_value(run, "points", 2 * static_cast<double>(run.model.grid.points));
    plan.autopsies[run.id] = {shorter_step.id, finer_grid.id};
    reruns.insert(reruns.end(), {shorter_step, finer_grid});
  }
  folder.replan(std::move(plan));
  return reruns;
}

std::string cured_by(const Folder& folder, const std::string& id) {
  const auto found = folder.plan().autopsies.find(id);
  if (found == folder.plan().autopsies.end()) return {};
  const Journal& journal = folder.journal();
  const auto& [shorter_step, finer_grid] = found->second;
  if (!journal.has(shorter_step) || !journal.has(finer_grid)) return {};
  const bool by_dx = journal.read(finer_grid).record.verdict.completed();
  if (journal.read(shorter_step).record.verdict.completed()) return by_dx ? "either" : "dt";
  return by_dx ? "dx" : "neither";
}

void write_autopsy_table(const Folder& folder, const std::filesystem::path& file) {
  const Plan& plan = folder.plan();
  if (plan.autopsies.empty()) return;
  CsvWriter table(file);
  table
      .texts(
          std::array{"run_id", "halved", "rerun_id", "status", "cause", "t_reached", "x_failure"})
      .end_row();
  for (const std::string& id : plan.ids) {
    if (cured_by(folder, id).empty()) continue;
    for (const int which : {0, 1}) {
      const RunRecord rerun = folder.journal().read(plan.autopsies.at(id)[which]).record;
      const Verdict& verdict = rerun.verdict;
      table.text(id).text(which == 0 ? "dt" : "dx").text(rerun.id).text(status_of(verdict));
      table.text(name_of(verdict.cause))
          .number(verdict.t_reached)
          .number(verdict.x_failure)
          .end_row();
    }
  }
  table.commit();
}

}  // namespace compacton
