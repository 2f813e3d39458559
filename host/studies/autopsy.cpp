#include "host/studies/autopsy.hpp"

#include "host/cases/reruns.hpp"

namespace compacton {

std::vector<RunSpec> plan_autopsies(const Sweep::Contents& sweep, Folder& folder) {
  Plan plan = folder.plan();
  std::vector<RunSpec> reruns;
  for (std::size_t i = 0; i < plan.ids.size(); ++i) {
    if (!plan.owns(i) || folder.journal().read(plan.ids[i]).record.verdict.completed()) continue;
    const RunSpec run = untied(sweep.run(i));  // Or one rerun could halve both.
    const RunSpec shorter_step = with_shorter_steps(run);
    const RunSpec finer_grid = on_finer_grid(run);
    plan.autopsies[run.id] = {shorter_step.id, finer_grid.id};
    reruns.insert(reruns.end(), {shorter_step, finer_grid});
  }
  folder.replan(std::move(plan));
  return reruns;
}

}  // namespace compacton
