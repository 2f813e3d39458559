#include "host/storage/folder.hpp"

#include <algorithm>
#include <unordered_set>

#include "host/input/limits.hpp"
#include "host/input/pattern.hpp"
#include "host/input/refuse.hpp"
#include "host/input/text_file.hpp"
#include "host/input/words.hpp"
#include "host/storage/own_files.hpp"

namespace compacton {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view ways_out =
    "Give another folder with --out, or add --recompute to discard them and start again.";

std::vector<fs::path> files_in(const fs::path& folder) {
  std::error_code absent;
  return {fs::directory_iterator(folder, absent), fs::directory_iterator()};
}

std::vector<fs::path> checkpoints_in(const fs::path& folder) {
  std::vector<fs::path> files = files_in(folder);
  std::erase_if(files, [](const fs::path& file) {
    return file.has_extension() || !starts_with_run_id(file.filename().string()) ||
           file.filename().string().size() > 17;
  });
  return files;
}

bool holds_nothing(const FolderLayout& layout) {
  std::error_code absent;
  return checkpoints_in(layout.checkpoints()).empty() &&
         (!fs::exists(layout.journal(), absent) || fs::is_empty(layout.journal()));
}

void remove_partial_files(const FolderLayout& layout) {
  static const Pattern ours(
      "^(r[0-9a-f]{16}([.]csv|[.]npy)?|(runs|series|peaks|differences|convergence|autopsy|"
      "thresholds)(-compacton)?[.]csv|"
      "(manifest|plan)[.]json|own-files|report-files)[.]partial-[0-9a-f]{4,8}$");
  for (const fs::path& folder : {layout.root, layout.state(), layout.checkpoints(), layout.ends(),
                                 layout.fields(), layout.earlier()}) {
    for (const fs::path& file : files_in(folder)) {
      std::error_code ignored;
      if (file.extension().string().starts_with(partial_mark) &&
          ours.find(file.filename().string()))
        fs::remove(file, ignored);
    }
  }
}

void remove_if_empty(const fs::path& folder) {
  std::error_code kept;
  if (fs::is_directory(fs::symlink_status(folder, kept))) fs::remove(folder, kept);
}

/// Removes the stored runs, but no field that has been changed or that is among `inputs`. The
/// journal goes first, so that a kill on the way leaves no run that seems finished.
void discard_runs(const FolderLayout& layout, const std::vector<fs::path>& inputs) {
  std::vector<fs::path> doomed = checkpoints_in(layout.checkpoints());
  for (const fs::path& end : checkpoints_in(layout.ends())) doomed.push_back(end);
  const auto doom_field = [&](const RunRecord& record) {
    for (const char* form : {"csv", "npy"}) {
      const fs::path file = layout.field(record.id, form);
      std::error_code absent;
      const auto is_file = [&](const fs::path& input) {
        return fs::equivalent(input, file, absent);
      };
      if (!fs::exists(file) || std::any_of(inputs.begin(), inputs.end(), is_file)) continue;
      if (fingerprint_of(file) == record.field) doomed.push_back(file);
    }
    return true;
  };
  if (fs::exists(layout.journal()))
    const Journal scanned(layout.journal(), Access::read, doom_field);
  fs::remove(layout.journal());
  for (const fs::path& file : doomed) fs::remove(file);
  remove_if_empty(layout.fields());
}

}  // namespace

Folder::Folder(const fs::path& root, Plan plan, bool recompute) : layout_{root} {
  std::error_code unknown;
  if (fs::exists(root, unknown) && !fs::is_directory(root, unknown))
    refuse(root.string(), "is a file, not a folder");
  const bool is_ours =
      fs::exists(layout_.plan(), unknown) || fs::exists(layout_.state() / "lock", unknown);
  for (const std::string_view name : result_names) {
    if (!is_ours && name.find('/') == std::string_view::npos && fs::exists(root / name, unknown)) {
      refuse(root.string(),
             "already holds {}, but no state/ folder that says where it came from. Give another "
             "folder with --out, or move that away.",
             name);
    }
  }
  make_folder(layout_.checkpoints());
  lock_.emplace(layout_, Access::write);
  if (recompute) {
    discard_results(plan.inputs);
  } else if (fs::exists(layout_.plan()) || fs::exists(layout_.journal())) {
    Plan stored = stored_plan(layout_);
    check_ownership(stored, plan);
    plan.verified.merge(stored.verified);
  }
  remove_partial_files(layout_);
  make_folder(layout_.checkpoints());
  if (plan.output.fields != "none") make_folder(layout_.fields());
  replan(std::move(plan));
  open_journal(Access::write);
}

Folder::Folder(const fs::path& root, bool locks) : layout_{root} {
  std::error_code unknown;
  if (!fs::exists(layout_.journal(), unknown))
    refuse(root.string(), "is not a result folder: it has no state/journal");
  if (locks) lock_.emplace(layout_, Access::read);
  plan_ = stored_plan(layout_);
  open_journal(Access::read);
}

void Folder::check_ownership(const Plan& stored, const Plan& wanted) const {
  if (holds_nothing(layout_)) return;
  if (stored.name != wanted.name) {
    const std::unordered_set<std::string> ids(stored.ids.begin(), stored.ids.end());
    if (std::none_of(wanted.ids.begin(), wanted.ids.end(),
                     [&](const std::string& id) { return ids.contains(id); })) {
      refuse(layout_.root.string(), "holds results of another case, {}. {}", shown(stored.name),
             ways_out);
    }
  }
  if (const std::string reason = incompatibility(stored, wanted); !reason.empty()) {
    refuse(layout_.root.string(), "holds results made with {}. {}", reason, ways_out);
  }
}

void Folder::discard_results(const std::vector<fs::path>& inputs) const {
  discard_runs(layout_, inputs);
  remove_reruns(layout_);
  remove_report(layout_);
  OwnFiles::of_results(layout_).remove_all();
  remove_if_empty(layout_.earlier());
}

void Folder::open_journal(Access access) {
  journal_.emplace(layout_.journal(), access, [this](const RunRecord& record) {
    return plan_.output.fields == "none" ||
           fingerprint_of(layout_.field(record.id, plan_.output.fields)) == record.field;
  });
}

void Folder::replan(Plan plan) {
  plan_ = std::move(plan);
  write_file(layout_.plan(), encode_plan(plan_), Durability::synced);
}

Plan stored_plan(const FolderLayout& layout) {
  std::optional<Plan> plan =
      decode_plan(read_bytes(layout.plan(), limits::table_bytes), layout.root.string());
  if (!plan) {
    refuse(layout.plan().string(), "is damaged, so the settings of the stored runs are unknown. {}",
           ways_out);
  }
  return *std::move(plan);
}

std::optional<RingPartition> stored_partition(const FolderLayout& layout) {
  return holds_nothing(layout) ? std::nullopt : stored_plan(layout).partition;
}

void remove_reruns(const FolderLayout& layout) {
  const FolderLayout reruns{layout.reruns()};
  discard_runs(reruns, {});
  for (const fs::path& file : {reruns.plan(), reruns.state() / "lock"}) fs::remove(file);
  for (const fs::path& folder : {reruns.checkpoints(), reruns.state(), reruns.root})
    remove_if_empty(folder);
}

void remove_report(const FolderLayout& layout) {
  OwnFiles::of_report(layout).remove_all();
  remove_if_empty(layout.root / "figures");
}

void Folder::add(std::string frame) {
  const fs::path checkpoint = layout_.checkpoint(journal_->append(std::move(frame)));
  std::error_code absent;
  if (!fs::exists(checkpoint, absent)) return;
  journal_->sync();
  fs::remove(checkpoint, absent);
}

}  // namespace compacton
