#include <algorithm>

#include "compacton/run.hpp"
#include "host/input/refuse.hpp"
#include "host/input/words.hpp"
#include "host/results/publish.hpp"
#include "host/studies/driver/analysis.hpp"

namespace compacton {
namespace {

namespace fs = std::filesystem;

std::string conflict_between(const Plan& first, const Plan& other) {
  if (std::string reason = incompatibility(other, first); !reason.empty())
    return "it was made with " + reason;
  if (other.ids != first.ids || other.labels != first.labels) return "it is part of another sweep";
  if (other.question != first.question) return "it is part of another study, or has other options";
  if (other.shard.count != first.shard.count || other.shards != first.shards) {
    return fmt::format("it is one of {} shards, cut differently from those {}", other.shard.count,
                       first.shard.count);
  }
  return {};
}

void copy_field(const fs::path& source, const FolderLayout& layout, const fs::path& target) {
  if (fs::exists(target) && fingerprint_of(target) != fingerprint_of(source))
    set_aside(layout, target);
  fs::copy_file(source, target, fs::copy_options::overwrite_existing);
}

/// A folder that was made with each.
using Partitions = std::map<RingPartition, fs::path>;

/// Returns the plan of the whole. Shards are opened one at a time, since there may be thousands.
Plan survey(const std::vector<fs::path>& shards, Partitions& partitions) {
  std::optional<Plan> whole;
  std::map<int, fs::path> seen;
  std::vector<std::string> lacking;
  for (const fs::path& root : shards) {
    const Folder shard(root);
    const Plan& plan = shard.plan();
    if (!whole) whole = plan;
    if (const std::string conflict = conflict_between(*whole, plan); !conflict.empty()) {
      refuse(root.string(), "conflicts with {}: {}", shards[0].string(), conflict);
    }
    if (const auto [twin, is_new] = seen.emplace(plan.shard.index, root); !is_new) {
      refuse(root.string(), "conflicts with {}: both are shard {}", twin->second.string(),
             plan.shard.index);
    }
    const auto left = std::ranges::count_if(plan.own_ids_and_reruns(), [&](const std::string& id) {
      return !shard.journal().has(id) || !(plan.question.empty() || is_analysed(shard, id));
    });
    if (left > 0)
      lacking.push_back(fmt::format("shard {}/{} lacks {} of its runs", plan.shard.index,
                                    plan.shard.count, left));
    if (plan.partition) partitions.emplace(*plan.partition, root);
    if (plan.names_a_gpu()) whole->hardware = plan.hardware;
    whole->autopsies.insert(plan.autopsies.begin(), plan.autopsies.end());
    whole->verified.insert(plan.verified.begin(), plan.verified.end());
  }
  if (!whole) refuse("merge", "name the folders of the shards");
  for (int index = 0; index < whole->shard.count; ++index) {
    if (!seen.contains(index))
      lacking.push_back(fmt::format("shard {}/{} is missing", index, whole->shard.count));
  }
  if (!lacking.empty())
    refuse("merge", "{}. Run what is left with --shard, and merge again.", joined(lacking));

  whole->hardware += fmt::format(" on one of {} shards", whole->shard.count);
  whole->shard = {};
  std::fill(whole->shards.begin(), whole->shards.end(), 0);
  return *std::move(whole);
}

}  // namespace

Summary merge(const std::vector<fs::path>& shards, const fs::path& folder) {
  for (const fs::path& root : shards) {
    std::error_code absent;
    if (fs::equivalent(root, folder, absent))
      refuse(folder.string(), "is a shard. Merge into another folder.");
  }
  Partitions partitions;
  Plan plan = survey(shards, partitions);
  if (const auto own = stored_partition({folder})) partitions.emplace(*own, folder);
  if (!partitions.empty()) plan.partition = partitions.rbegin()->first;
  const auto analysis = plan.question.empty() ? nullptr : analysis_for(plan.question);
  const std::string hardware = plan.hardware;
  Folder whole(folder, std::move(plan), false);
  if (analysis) make_folder(whole.layout().analyses());
  write_manifest(whole, SweepStatus::running);
  const std::string& form = whole.plan().output.fields;
  bool adds_gpu_runs = false;
  for (const fs::path& root : shards) {
    const Folder shard(root);
    for (const std::string& id : shard.plan().own_ids_and_reruns()) {
      if (analysis)
        fs::copy_file(shard.layout().analysis(id), whole.layout().analysis(id),
                      fs::copy_options::overwrite_existing);
      if (whole.journal().has(id)) continue;
      if (form != "none")
        copy_field(shard.layout().field(id, form), whole.layout(), whole.layout().field(id, form));
      const StoredRun run = shard.journal().read(id);
      adds_gpu_runs = adds_gpu_runs || run.record.backend == "cuda";
      whole.add(run.frame);
    }
  }
  if (adds_gpu_runs && !whole.plan().names_a_gpu()) {  // It has kept the label of its older runs.
    Plan relabelled = whole.plan();
    relabelled.hardware = hardware;
    whole.replan(std::move(relabelled));
  }
  whole.journal().sync();
  Summary summary = publish(whole, SweepStatus::complete, {}, [&](OwnFiles& files) {
    if (analysis) analysis->write_tables(whole, files);
  });
  if (partitions.size() > 1)
    summary.warnings.push_back(fmt::format(
        "{} has the partition cpu, and {} has device. No single sweep will repeat the last bits of "
        "these results. Give every shard --partition device for that.",
        partitions[RingPartition::cpu].string(), partitions[RingPartition::device].string()));
  return summary;
}

}  // namespace compacton
