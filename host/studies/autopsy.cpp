#include "host/studies/autopsy.hpp"

#include "host/cases/reruns.hpp"

namespace compacton {

std::vector<RunSpec> plan_autopsies(const Sweep::Contents& sweep, Folder& folder) {
  Plan plan = folder.plan();
  std::vector<RunSpec> reruns;
  for (std::size_t i = 0; i < plan.ids.size(); ++i) {
    if (!plan.owns(i) || folder.journal().read(plan.ids[i]).record.verdict.completed()) continue;
    const RunSpec run = untied(sweep.run(i));  // Or one rerun could halve both.
    plan.autopsies[run.id] = {reruns.emplace_back(with_shorter_steps(run)).id, ""};
    if (!run.model.grid.is_lattice)
      plan.autopsies[run.id][1] = reruns.emplace_back(on_finer_grid(run)).id;
  }
  folder.replan(std::move(plan));
  return reruns;
}

}  // namespace compacton
