#include "host/studies/driver/folder_job.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <mutex>
#include <utility>

#include "host/cluster/dispatcher.hpp"
#include "host/input/refuse.hpp"
#include "host/scheduler/backend_choice.hpp"
#include "host/storage/folder_sink.hpp"
#include "host/studies/driver/analysis.hpp"

namespace compacton {
namespace {

Cluster::Network* network_of(const RunOptions& options) {
  return options.cluster != nullptr ? options.cluster->network() : nullptr;
}

/// A folder keeps its partition. Only insisting on a GPU moves it on to the device's.
Hardware hardware_for(const std::filesystem::path& root, const RunOptions& options) {
  Hardware hardware = options.hardware;
  const std::optional<RingPartition> stored =
      options.recompute ? std::nullopt : stored_partition({root});
  if (stored && hardware.partition && stored != hardware.partition) {
    refuse(root.string(),
           "holds results made with --partition {}. Give another folder with --out, or add "
           "--recompute.",
           name_of(*stored));
  }
  if (stored && hardware.backend != BackendChoice::cuda) hardware.partition = stored;
  return hardware;
}

Plan plan_of_reruns(const OutputSettings& output) {
  Plan plan;
  plan.output = output;
  return plan;
}

}  // namespace

FolderJob::FolderJob(const std::filesystem::path& root, Plan plan, const RunOptions& options)
    : options_(&options),
      workers_(choose_workers(
          hardware_for(root, options),
          network_of(options) != nullptr ? network_of(options)->share() : NodeShare(),
          options.on_note)),
      folder_(root, with_hardware(std::move(plan)), options.recompute) {
  write_manifest(folder_, SweepStatus::running);
  for (const std::string& warning : folder_.warnings()) note("warning: " + warning);
}

FolderJob::FolderJob(FolderJob& parent, const OutputSettings& output)
    : options_(parent.options_),
      parent_(&parent),
      workers_(parent.workers_),
      folder_(parent.folder_.layout().reruns(), plan_of_reruns(output), false) {}

Plan FolderJob::with_hardware(Plan plan) const {
  if (plan.shard.count != options_->shard.count)
    refuse("--shard",
           "this study chooses its runs as it goes, so it cannot be sharded. Use mpirun.");
  plan.hardware = hardware();
  plan.partition = workers_.partition;
  return plan;
}

/// A GPU that was on offer is named only once it has finished a run.
std::string FolderJob::hardware() const {
  const Cluster::Network* network = network_of(*options_);
  return (has_used_gpu_ ? workers_.description : workers_.cpu_description()) +
         (network != nullptr ? fmt::format(" on the first of {} ranks", network->size()) : "");
}

void FolderJob::record_hardware(const std::vector<std::string>& ids) {
  has_used_gpu_ =
      has_used_gpu_ || std::ranges::any_of(ids, [this](const std::string& id) {
        return folder_.journal().has(id) && folder_.journal().read(id).record.backend == "cuda";
      });
  if (folder_.plan().hardware == hardware()) return;
  Plan plan = folder_.plan();
  plan.hardware = hardware();
  folder_.replan(std::move(plan));
}

void FolderJob::replan(Plan plan) {
  plan = with_hardware(std::move(plan));
  plan.verified = folder_.plan().verified;
  plan.hardware = folder_.plan().hardware;
  folder_.replan(std::move(plan));
}

void FolderJob::note(const std::string& text) const {
  if (options_->on_note) options_->on_note(text);
}

bool FolderJob::compute(Batch batch) {
  std::erase_if(batch.runs, [this](const ListedRun& run) { return folder_.journal().has(run.id); });
  return execute(std::move(batch), "");
}

bool FolderJob::analyse(Batch batch) {
  std::erase_if(batch.runs, [this](const ListedRun& run) { return is_analysed(folder_, run.id); });
  computed_ = 0;
  return execute(std::move(batch), folder_.plan().question);
}

bool FolderJob::execute(Batch batch, const std::string& question) {
  if (interrupted_ || batch.runs.empty()) return !interrupted_;
  // Notes wait here, since the caller must hear them on its own thread.
  std::mutex mutex;
  std::vector<std::string> notes;
  const auto keep_note = [&](std::string text) {
    const std::scoped_lock lock(mutex);
    notes.push_back(std::move(text));
  };
  const auto pass_notes = [&] {
    std::unique_lock lock(mutex);
    const std::vector<std::string> kept = std::exchange(notes, {});
    lock.unlock();
    for (const std::string& text : kept) note(text);
  };
  FolderSink sink(
      folder_.layout(), folder_.plan().output,
      [this](std::string frame) { folder_.add(std::move(frame)); }, keep_note);
  const std::size_t runs = batch.runs.size();
  std::vector<std::string> offered_to_gpu;
  if (!workers_.devices.empty() && question.empty())
    std::ranges::transform(batch.runs, std::back_inserter(offered_to_gpu), &ListedRun::id);
  Job job = job_of(std::move(batch), sink, folder_.plan().output);
  job.settings.checkpoint_seconds = options_->checkpoint_seconds;
  const Workers workers = assign_analysis(question, folder_.layout(), workers_, job, {});
  watch(job, *options_, [&](const Tick& tell_caller) {
    const auto tick = [&] {
      tell_caller();
      pass_notes();
    };
    if (Cluster::Network* network = network_of(*options_)) {
      Hardware hardware = options_->hardware;
      hardware.partition = workers_.partition;
      execute_on_cluster(*network, {folder_.layout(), hardware, {}, question}, workers, job,
                         folder_, tick);
    } else {
      workers.execute(job, tick);
    }
    tick();
  });
  computed_ += job.runs_done;
  if (job.runs_done > 0 && parent_ == nullptr) record_hardware(offered_to_gpu);
  interrupted_ = job.runs_done < runs;
  if (parent_ != nullptr) parent_->interrupted_ = interrupted_;
  return !interrupted_;
}

Summary FolderJob::finish(const StudyTables& study) {
  folder_.journal().sync();
  Summary summary =
      publish(folder_, interrupted_ ? SweepStatus::interrupted : SweepStatus::complete,
              options_->on_note, study);
  summary.computed = computed_;
  summary.hardware = hardware();
  return summary;
}

}  // namespace compacton
