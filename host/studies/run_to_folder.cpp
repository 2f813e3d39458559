// A sweep, followed by the reruns that its studies ask for.
#include "compacton/run.hpp"
#include "host/studies/autopsy.hpp"
#include "host/studies/driver/folder_job.hpp"
#include "host/studies/verification.hpp"

namespace compacton {

Summary run_to_folder(const Sweep& sweep, const std::filesystem::path& folder,
                      const RunOptions& options) {
  const Sweep::Contents& contents = sweep.contents();
  FolderJob job(folder, plan_of(contents, options.shard), options);
  const Batch batch = batch_of(contents, options.shard);
  bool is_whole = job.compute(batch);
  if (is_whole && contents.study.autopsy)
    is_whole = job.compute(batch_of(plan_autopsies(contents, job.folder()), contents.output));
  if (is_whole && contents.study.verify) verify(batch, job);
  return job.finish();
}

}  // namespace compacton
