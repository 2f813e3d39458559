#include "host/studies/verification.hpp"

#include <cmath>

#include "host/cases/resolve_run.hpp"
#include "host/model/run_coefficients.hpp"
#include "host/results/siblings.hpp"

namespace compacton {
namespace {

constexpr double perturbation = 1e-12;  // Of max |u| at the start.

struct Reruns {
  RunSpec run, finer_grid, shorter_steps;
  double noise;
  RunSpec perturbed;

  explicit Reruns(RunSpec original)
      : run(std::move(original)),
        finer_grid(on_finer_grid(run)),
        shorter_steps(with_shorter_steps(run)),
        noise(perturbation * scale_of(initial_state(run.parts, run.model)).amplitude),
        perturbed(with_noise(run, noise)) {}

  /// `home` holds the last field of the run itself.
  Verification findings(const Folder& home, const Folder& aside) const {
    const std::vector<double> u = saved_snapshots(home, run.id).back().u;
    const auto gap_to = [&](const RunSpec& other) {
      if (!aside.journal().read(other.id).record.verdict.completed()) return HUGE_VAL;
      return distance_across_grids({run.model.grid, u},
                                   {other.model.grid, saved_snapshots(aside, other.id).back().u})
          .max;
    };
    const auto over = [](double gap, double size) { return gap == 0 ? 0 : gap / size; };
    // Richardson's factor. In space the order lies between 1 and 8, and 2 is the safe guess.
    const auto whole = [](int order) { return 1 / (1 - std::pow(0.5, order)); };
    return {over(whole(2) * gap_to(finer_grid), scale_of(u).amplitude),
            over(whole(run.model.rule->order) * gap_to(shorter_steps), scale_of(u).amplitude),
            over(gap_to(perturbed), noise)};
  }
};

}  // namespace

bool verify(const Batch& finished, FolderJob& job) {
  Folder& folder = job.folder();
  const bool has_fields = folder.plan().output.fields != "none";
  std::vector<std::size_t> open;
  std::vector<RunSpec> wanted;
  for (const ListedRun& run : finished.runs) {
    if (folder.plan().verified.contains(run.id) ||
        !folder.journal().read(run.id).record.verdict.completed())
      continue;
    open.push_back(run.combination);
    const Reruns reruns(finished.make(run.combination));
    wanted.insert(wanted.end(), {reruns.finer_grid, reruns.shorter_steps, reruns.perturbed});
    if (!has_fields) wanted.push_back(reruns.run);
  }
  if (open.empty()) return true;

  const OutputSettings last_field_only{.every = 1e300, .snapshots = {}, .fields = "npy"};
  FolderJob aside(job, last_field_only);
  if (!aside.compute(batch_of(std::move(wanted), last_field_only))) return false;
  Plan plan = folder.plan();
  for (const std::size_t combination : open) {
    const Reruns reruns(finished.make(combination));
    plan.verified[reruns.run.id] =
        reruns.findings(has_fields ? folder : aside.folder(), aside.folder());
  }
  folder.replan(std::move(plan));
  remove_reruns(folder.layout());
  return true;
}

}  // namespace compacton
