#include "host/studies/driver/analysis.hpp"

#include <fmt/ranges.h>
#include <algorithm>
#include <set>
#include <sstream>

#include "host/input/refuse.hpp"
#include "host/results/tables.hpp"
#include "host/studies/driver/folder_job.hpp"

namespace compacton {

std::unique_ptr<Analysis> analysis_for(const std::string& question) {
  for (const auto make : {floquet_analysis, lyapunov_analysis, waves_analysis}) {
    std::istringstream goal(question.substr(question.find(':') + 1));
    if (std::unique_ptr<Analysis> analysis = make(goal); analysis->question() == question)
      return analysis;
  }
  refuse(question, "was asked by another version of the program. Run the study again.");
}

void require_slopes(const Model& model) {
  const Discretisation& scheme = *model.discretisation;
  if (scheme.stencils() == nullptr && scheme.system() == nullptr && !scheme.is_spectral())
    refuse("scheme", "this one has no Jacobian, and cannot be linearised");
}

Summary analyse_sweep(Analysis& analysis, const Sweep::Contents& sweep, double bytes_a_run,
                      const std::filesystem::path& folder, const RunOptions& options) {
  Plan plan = plan_of(sweep, options.shard);
  plan.reference.reset();
  plan.question = analysis.question();
  FolderJob job(folder, std::move(plan), options);
  Batch batch = batch_of(sweep, options.shard);
  job.compute(batch);
  for (ListedRun& run : batch.runs) run.memory = bytes_a_run;
  job.analyse(std::move(batch));
  return job.finish([&](OwnFiles& files) { analysis.write_tables(job.folder(), files); });
}

void tell_warnings(const std::vector<std::string>& warnings,
                   const std::function<const RunName&(std::size_t)>& name_of,
                   const Sweep::Contents& sweep, const RunOptions& options) {
  constexpr std::size_t most_told = 5;
  std::set<std::string> told;
  for (std::size_t i = 0; i < warnings.size() && options.on_note; ++i) {
    if (warnings[i].empty() || !told.insert(warnings[i]).second) continue;
    if (told.size() > most_told)
      return options.on_note("warning: other runs have more, in the table's column warning.");
    const RunName& name = name_of(i);
    std::vector<std::string> words = name.labels;
    for (std::size_t k = 0; k < sweep.swept_keys.size(); ++k)
      words.push_back(sweep.swept_keys[k] + "=" + name.swept_values[k]);
    if (const auto others = std::ranges::count(warnings, warnings[i]) - 1; others > 0)
      words.push_back(fmt::format("and {} more", others));
    options.on_note(fmt::format("warning: {}{}{}", fmt::join(words, " "), words.empty() ? "" : ": ",
                                warnings[i]));
  }
}

Workers assign_analysis(const std::string& question, const FolderLayout& layout, Workers workers,
                        Job& job, std::function<void(const RunSpec&)> done) {
  if (question.empty()) return workers;
  Effort effort{workers.instructions, {Solver::cpu, workers.instructions}, &job.stop};
  if (!workers.devices.empty() && !workers.cpu_steps_too) {
    effort.solver = {Solver::cuda, {}, workers.devices[0]};
    workers.threads = 1;
  }
  const std::shared_ptr<const Analysis> analysis = analysis_for(question);
  job.analyse = [=, &job, since_start = Stopwatch(), done = std::move(done)](const RunSpec& run) {
    constexpr double seconds_worth_a_sync = 10;  // A damaged file is noticed, and computed again.
    const auto save = [&](const StoredAnalysis& found) {
      write_analysis(
          layout.analysis(run.id), question, found,
          since_start.seconds() > seconds_worth_a_sync ? Durability::synced : Durability::unsynced);
    };
    try {
      save({analysis->analyse(run, effort,
                              {read_analysis(layout.analysis(run.id), question),
                               job.settings.checkpoint_seconds, save})});
    } catch (const Interrupted&) {
      return;
    }
    job.work_done += run.cost();
    ++job.runs_done;
    if (done) done(run);
  };
  return workers;
}

bool is_analysed(const Folder& folder, const std::string& id) {
  const auto stored = read_analysis(folder.layout().analysis(id), folder.plan().question);
  return stored && !stored->state;
}

void for_each_analysis(const Folder& folder, const std::function<void(const AnalysedRun&)>& visit) {
  const Plan& plan = folder.plan();
  for (std::size_t i = 0; i < plan.ids.size(); ++i) {
    if (!plan.owns(i)) continue;
    const std::filesystem::path file = folder.layout().analysis(plan.ids[i]);
    const std::optional<StoredAnalysis> stored = read_analysis(file, plan.question);
    if (!stored) throw MachineError(file.string() + " changed while the folder was open");
    const RunRecord run = folder.journal().read(plan.ids[i]).record;
    visit({{run.id, plan.labels_of(i), values_of(run.parameters, plan.swept_keys)},
           run,
           stored->lists});
  }
}

}  // namespace compacton
