// A sweep, followed by the reruns that its studies ask for.
#include "compacton/run.hpp"
#include "host/folders/folder_job.hpp"
#include "host/studies/autopsy.hpp"

namespace compacton {

Summary run_to_folder(const Sweep& sweep, const std::filesystem::path& folder,
                      const RunOptions& options) {
  const Sweep::Contents& contents = sweep.contents();
  FolderJob job(folder, plan_of(contents, options.shard), options);
  Batch batch = batch_of(contents);
  batch.runs.clear();
  for (std::size_t i = 0; i < contents.runs.size(); ++i) {
    if (job.folder().plan().owns(i)) batch.runs.push_back(contents.runs[i]);
  }
  if (job.compute(std::move(batch)) && contents.study.autopsy) {
    job.compute(batch_of(plan_autopsies(contents, job.folder()), contents.output));
  }
  return job.finish();
}

}  // namespace compacton
